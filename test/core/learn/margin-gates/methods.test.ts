import { greatest, max, mean, min, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { describe, expect, test } from 'vitest';
import { decideContests, marginsOver } from '../../../../core/learn/methods/gate/margin/knockout.ts';
import { drawnFrom } from '../../../../core/learn/methods/gate/margin/classes.ts';
import { bestThreshold } from '../../../../core/learn/methods/gate/margin/offsets.ts';
import { consensusOf } from '../../../../core/learn/methods/gate/margin/suspects.ts';
import { chooseMethod } from '../../../../core/learn/registry.ts';
import { seededRandom } from '../../../../core/math/random.ts';

const METHODS = [
  'odm',
  'odm:form=multi',
  'odm:form=ldm',
  'dbupldm',
  'sigma-svm',
  'rmm',
  'ebboost',
  'rplr',
  'bcm',
  'bcm:form=multi',
  'bsvm',
  'cls',
  'robust-svm',
  'robust-svm:form=rod',
];

/** Simulated round clouds, each `[label, count, ...centre]`. */
function cloudsOf(clouds, seed, deviation = 0.2) {
  const normal = randomNormal.source(seededRandom(seed))(0, deviation);
  const rows = clouds.flatMap(([label, count, ...centre]) =>
    range(count).map(() => [label, ...centre.map((value) => value + normal())]),
  );
  const [labels, ...points] = rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k]));
  return { points, labels: Uint16Array.from(labels) };
}

const drifted = ({ points, labels }, shift) => ({
  labels,
  points: points.map((column) => column.map((value) => 1.1 * value + shift)),
});
const agreement = (given, wanted) => mean(wanted, (label, event) => Number(label === given[event]));
const countIn = (labels, label) => labels.filter((own) => own === label).length;

/** The model goes through JSON and its schema, as a saved one does. */
function learned(text, references, classes) {
  const { method, parameters } = chooseMethod(text);
  const schema = method.modelSchema(references[0].points.length, classes);
  const model = schema.parse(JSON.parse(JSON.stringify(method.fit(references, classes, parameters))));
  return { method, model, gate: ({ points }) => method.predict(model, points, classes) };
}

describe.each(METHODS)('%s', (text) => {
  test('follows drift from one reference, with a rare and an absent class and useless features', () => {
    const awkward = (seed) => {
      const { points, labels } = cloudsOf(
        [
          [3, 400, 0, 0],
          [0, 100, 1.6, 0],
          [2, 8, 0, 2],
        ],
        seed,
      );
      return { labels, points: [...points, points[0], points[0].map(() => 7)] };
    };
    const reference = awkward(1);
    reference.points[1][0] = -1e6;
    const sample = drifted(awkward(2), 0.7);
    const { labels, rivals, leads } = learned(text, [reference], 4).gate(sample);
    expect(agreement(labels, sample.labels)).toBeGreaterThan(0.99);
    expect(Math.abs(countIn(labels, 2) - 8)).toBeLessThanOrEqual(1);
    expect(countIn(labels, 1) + countIn(rivals, 1)).toBe(0);
    expect(agreement(rivals, labels)).toBe(0);
    expect(mean(leads, (lead) => Number(lead >= 1))).toBeGreaterThan(0.9);
  });

  test('does not inflate a class of 2% that touches a common one', () => {
    const [reference, sample] = [1, 2].map((seed) =>
      cloudsOf(
        [
          [0, 4900, 0],
          [1, 100, 0.8],
        ],
        seed,
      ),
    );
    const count = countIn(learned(`${text}:adapt=none:events=2000`, [reference], 2).gate(sample).labels, 1);
    // Classes of equal weight would give about 210, and the best boundary about 92.
    expect(count).toBeGreaterThan(70);
    expect(count).toBeLessThan(120);
  });

  test('copes with one class, one event a class, identical events and an empty sample', () => {
    const gateBy = (clouds) => learned(`${text}:adapt=none`, [cloudsOf(clouds, 1, 0)], 3).gate;
    const sample = cloudsOf(
      [
        [1, 1, 0],
        [2, 1, 2],
      ],
      1,
      0,
    );
    expect([...gateBy([[2, 5, 0]])(sample).labels]).toEqual([2, 2]);
    expect([
      ...gateBy([
        [1, 1, 0],
        [2, 1, 2],
      ])(sample).labels,
    ]).toEqual([1, 2]);
    expect(
      gateBy([
        [1, 9, 0],
        [2, 3, 0],
      ])(sample).labels,
    ).not.toContain(0);
    expect(
      gateBy([
        [1, 1, 0],
        [2, 1, 2],
      ])({ points: [new Float64Array(0)] }).labels,
    ).toHaveLength(0);
  });
});

test('balance=classes favours the rare class', () => {
  const [reference, sample] = [1, 2].map((seed) =>
    cloudsOf(
      [
        [0, 4900, 0],
        [1, 100, 0.8],
      ],
      seed,
    ),
  );
  expect(
    countIn(learned('odm:adapt=none:balance=classes', [reference], 2).gate(sample).labels, 1),
  ).toBeGreaterThan(160);
});

test('a boundary bends around a class, unless the kernel is linear', () => {
  const around = range(8).map((turn) => [
    0,
    30,
    1.5 * Math.cos((turn * Math.PI) / 4),
    1.5 * Math.sin((turn * Math.PI) / 4),
  ]);
  const [reference, sample] = [1, 2].map((seed) => cloudsOf([...around, [1, 200, 0, 0]], seed));
  const scoreOf = (text) => agreement(learned(text, [reference], 2).gate(sample).labels, sample.labels);
  expect(scoreOf('odm:adapt=none')).toBeGreaterThan(0.99);
  expect(scoreOf('odm:adapt=none:kernel=linear')).toBeLessThan(0.8);
});

test.each(['odm', 'cls'])('%s learns 24 classes of 6 events', (text) => {
  const lattice = range(24).map((label) => [label, 6, ...range(5).map((bit) => 2 * ((label >> bit) & 1))]);
  const [reference, sample] = [1, 2].map((seed) => cloudsOf(lattice, seed));
  expect(
    agreement(learned(`${text}:adapt=none`, [reference], 24).gate(sample).labels, sample.labels),
  ).toBeGreaterThan(0.95);
});

const THREE = [
  [0, 300, 0, 0],
  [1, 200, 0.9, 0],
  [2, 100, 0, 2],
];

test.each([
  ['odm', ({ learned: own }) => own.contests[2].pop()],
  ['odm', ({ learned: own }) => own.contests[1][0].surface.centres.pop()],
  ['odm', ({ learned: own }) => own.present.fill(1)],
  ['odm:adapt=channels', ({ shapes }) => shapes.pop()],
  ['odm:form=multi', ({ learned: own }) => own.offsets.pop()],
  ['cls', ({ learned: own }) => own.joint.origin.pop()],
  ['ebboost', ({ learned: own }) => (own.stumps[0][0].feature = 2)],
  ['ebboost', ({ learned: own }) => own.stumps.pop()],
])('a damaged model of %s is refused (%#)', (text, damage) => {
  const { method, model } = learned(`${text}:events=200`, [cloudsOf(THREE, 1)], 3);
  damage(model);
  expect(method.modelSchema(2, 3).safeParse(model).success).toBe(false);
});

test('the knockout finds the class that wins every contest, and its hardest rival', () => {
  const normal = randomNormal.source(seededRandom(1))();
  const plane = () => ({
    origin: [0, 0],
    surface: { scales: [1, 1], centres: [], weights: [range(3).map(normal)] },
  });
  const model = { present: [4, 0, 3, 1, 2], contests: range(5).map((later) => range(later).map(plane)) };
  const { points } = cloudsOf([[0, 600, 0, 0]], 2, 2);
  const events = Uint32Array.from(range(600));
  const margins = range(5).map((own) =>
    range(5).map((other) => (own === other ? null : marginsOver(model, [own, other], points, events))),
  );
  const { labels, rivals, leads } = decideContests(model, points);
  const worstOf = (own, event) => min(margins[own], (column) => column?.[event]);
  const wanted = Array.from(events, (event) => {
    const own = greatest(range(5), (place) => worstOf(place, event));
    const lead = worstOf(own, event);
    const rival = margins[own].findIndex((column) => column?.[event] === lead);
    return lead > 0 ? [model.present[own], model.present[rival], lead] : [labels[event], rivals[event], 0];
  });
  expect(Array.from(events, (event) => [labels[event], rivals[event], leads[event]])).toEqual(wanted);
  expect(countIn(leads, 0)).toBeGreaterThan(20);
  expect(countIn(leads, 0)).toBeLessThan(580);
});

test('a draw that favours the first points keeps the weight of every stretch', () => {
  const group = {
    label: 0,
    points: [Float64Array.from(range(5000))],
    weights: Float64Array.from(range(5000), (at) => (at < 2500 ? 1 : 3)),
  };
  const {
    points: [places],
    weights,
  } = drawnFrom(group, 300, range(5000), 0.5);
  expect(places.filter((place) => place < 500).length).toBeGreaterThan(60);
  for (const [end, wanted] of [
    [500, 500],
    [2500, 2500],
    [5000, 10_000],
  ])
    expect(sum(weights, (weight, row) => (places[row] < end ? weight : 0)) / wanted).toBeCloseTo(1, 1);
});

test('a threshold moves only where that misplaces less', () => {
  const [scores, signs] = [Float64Array.of(-2, 1, 2, 4), Int8Array.of(-1, 1, -1, 1)];
  expect(bestThreshold(scores, signs, Float64Array.of(1, 1, 1, 1))).toBe(0);
  expect(bestThreshold(scores, signs, Float64Array.of(1, 1, 5, 1))).toBe(3);
});

test('the rules of ebboost name the threshold that parts a class, once', () => {
  const { method, model } = learned('ebboost:adapt=none', [cloudsOf(THREE, 1)], 3);
  const rules = method.rulesOf(model);
  const strongest = rules.find(({ label }) => label === 2);
  expect(strongest).toMatchObject({ feature: 1, side: 'above', weight: 1 });
  expect(Math.abs(strongest.threshold - 1)).toBeLessThan(0.2);
  expect(sum(rules, ({ label, weight }) => (label === 1 ? weight : 0))).toBeCloseTo(1, 9);
  expect(new Set(rules.map(({ label, feature, threshold }) => [label, feature, threshold].join())).size).toBe(
    rules.length,
  );
});

test('cls expects about the errors that it makes', () => {
  const touching = [
    [0, 2000, 0, 0],
    [1, 1000, 0.5, 0],
    [2, 500, 0, 2],
  ];
  const [reference, sample] = [1, 2].map((seed) => cloudsOf(touching, seed));
  const { labels, outlook } = learned('cls:adapt=none', [reference], 3).gate(sample);
  expect(sum(outlook.expected.flat())).toBeCloseTo(1, 6);
  expect(
    Math.abs(sum(range(3), (label) => outlook.expected[label][label]) - agreement(labels, sample.labels)),
  ).toBeLessThan(0.03);
});

describe('the consensus of references', () => {
  const clean = [0, 0.6, -0.5, 0.3].map((shift, seed) => drifted(cloudsOf(THREE, seed), shift));
  const suspectsIn = (references) =>
    consensusOf(references, 4, 1).map((labels, index) => 1 - agreement(labels, references[index].labels));
  const flipped = (label, event) => (event % 10 === 0 ? (label + 1) % 3 : label);

  test('does not take drift for disagreement', () => {
    expect(max(suspectsIn(clean))).toBeLessThan(0.01);
  });

  test.each([
    ['swapped', (label) => [2, 1, 0][label], 0.6],
    ['flipped', flipped, 0.08],
    ['shifted', (label, event) => (label === 1 && clean[3].points[0][event] < 1.35 ? 0 : label), 0.08],
  ])('singles out a reference with %s labels', (_, spoil, share) => {
    const shares = suspectsIn(clean.with(3, { ...clean[3], labels: clean[3].labels.map(spoil) }));
    expect(shares[3]).toBeGreaterThan(share);
    expect(max(shares.slice(0, 3))).toBeLessThan(0.02);
  });

  test('mends flipped labels in a single reference, and passes over an empty one', () => {
    const empty = { points: [new Float64Array(0), new Float64Array(0)], labels: new Uint16Array(0) };
    const [none, mended] = consensusOf([empty, { ...clean[0], labels: clean[0].labels.map(flipped) }], 3, 1);
    expect(none).toHaveLength(0);
    expect(agreement(mended, clean[0].labels)).toBeGreaterThan(0.98);
  });
});
