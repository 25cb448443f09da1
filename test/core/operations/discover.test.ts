import { max, mean, range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { assignClusters } from '../../../core/gating/models/clusters/assign.ts';
import { clustersOf, groupsOf, numbersOf } from '../../../core/gating/models/clusters/clusters.ts';
import { checkedModel } from '../../../core/gating/models/model.ts';
import { has } from '../../../core/kernels/bitset.ts';
import { chooseAmong, CLUSTER_METHODS } from '../../../core/learn/registry.ts';
import { clusterChannels } from '../../../core/operations/discover/channels.ts';
import { discover } from '../../../core/operations/discover/find-clusters.ts';
import { labelledIn } from '../../support/cohorts.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { fMeasure } from '../../support/f-measure.ts';
import { clusters, sampleOf } from '../../support/samples.ts';

function run(samples, { method, ...options } = {}) {
  const warnings = [];
  const sources = [samples].flat().map((sample) => ({ sample }));
  const { model, assigned } = discover(sources, chooseAmong(CLUSTER_METHODS, method), {
    scales: null,
    warn: (message) => warnings.push(message),
    ...options,
  });
  const groups = groupsOf(model, options.components);
  const numbers = assigned.map(({ labels }) => Array.from(labels, (label) => numbersOf(groups)[label]));
  return {
    model: checkedModel(model, 'clusters'),
    assigned,
    warnings,
    numbers,
    found: clustersOf(model, groups),
  };
}

const limitsOf = (values) =>
  clusterChannels([sampleOf(values)], { scales: null }, () => {}).map(({ truncate, censor }) => [
    truncate[0],
    ...censor,
  ]);

const TWO = [
  { centre: [300, 300], count: 1500 },
  { centre: [700, 600], count: 500 },
];
const {
  points: [A, B],
  labels,
} = clusters(TWO, 1, 50);

describe('limits', () => {
  test('are not found where there are none, in whole numbers either', () => {
    for (const seed of range(20)) {
      const [X, Y] = clusters(TWO, seed, 50).points;
      expect(limitsOf({ X, Y: Y.map((value) => Math.round(value / 10)) }).flat()).toEqual(
        range(6).fill(null),
      );
    }
  });

  test('are found at piles and at a threshold', () => {
    const kept = range(A.length).filter((event) => A[event] >= 280);
    const [first, second] = limitsOf({
      A: kept.map((event) => A[event]),
      B: kept.map((event) => Math.min(640, Math.max(250, B[event]))),
    });
    expect(first[0]).toBeCloseTo(280, 0);
    expect([first.slice(1), second]).toEqual([
      [null, null],
      [null, 250, 640],
    ]);
  });

  test('give the lost and the saturated shares, and the centre beyond them', () => {
    const [X, Y] = clusters(
      [
        { centre: [100, 300], count: 12_000 },
        { centre: [600, 1050], count: 4000 },
      ],
      2,
      50,
    ).points;
    const kept = range(X.length).filter((event) => X[event] >= 75);
    const sample = sampleOf({
      X: kept.map((event) => X[event]),
      Y: kept.map((event) => Math.min(1023, Y[event])),
    });
    const {
      found: [dim, bright, ...rest],
      model,
    } = run(sample);
    expect(rest).toEqual([]);
    // Φ(−0.5) and Φ(0.54).
    expect([dim.lost, bright.saturated, bright.lost]).toEqual(
      [0.309, 0.705, 0].map((share) => expect.closeTo(share, 1)),
    );
    expect([dim.centre[0], bright.centre[1]]).toEqual(
      [100, 1050].map((centre) => expect.closeTo(centre, -1)),
    );
    expect(dim.naiveCentre[0]).toBeGreaterThan(120);
    expect(bright.naiveCentre[1]).toBeLessThan(1023);
    expect(model.components[0].weight).toBeCloseTo(0.75, 1);
    expect(model.components[0].observedWeight).toBeCloseTo(dim.events / kept.length, 3);
    expect(run(sample, { method: 'em' }).model.components.length).toBeGreaterThan(2);
  });

  test('are sought before compensation, which moves a pile off its axis', () => {
    const stored = A.map((value, event) => Math.min(850, value + 0.2 * B[event]));
    const spillover = {
      fluorochromes: ['A', 'B'],
      detectors: ['A', 'B'],
      matrix: [
        [1, 0],
        [0.2, 1],
      ],
    };
    const { model, found } = run(sampleOf({ A: stored, B }, { spillover }));
    expect(model.channels[0].censor).toEqual([null, 850]);
    expect(found.map(({ centre }) => centre[0])).toEqual(
      [300, 700].map((centre) => expect.closeTo(centre, -1.2)),
    );
  });

  test('that are given prevail, and must name a channel', () => {
    const sample = sampleOf({ A, B: B.map((value) => Math.min(620, value)) });
    const { model } = run(sample, {
      components: 2,
      censor: [
        ['b', [null, null]],
        ['A', [200, null]],
      ],
    });
    expect(model.channels.map(({ censor }) => censor)).toEqual([
      [200, null],
      [null, null],
    ]);
    expect(() => run(sample, { censor: [['C', [0, 1]]] })).toThrow('"C", which is not among the channels');
  });
});

describe('a channel is left out by name, and the clusters are as without it, if it', () => {
  const clean = run(sampleOf({ A, B })).numbers;
  test.each([
    ['is constant', A.map(() => 7), 'one value'],
    ['repeats another', A.map((value) => 2 * value + 1), 'repeats A'],
    ['has no values', A.map(() => NaN), 'no values'],
    ['is all pile', A.map((_, event) => (event % 2) * 1023), 'at the limits', [['C', [0, 1023]]]],
  ])('%s', (_, C, cause, censor) => {
    const { numbers, warnings } = run(sampleOf({ A, B, C, Time: range(A.length) }), { censor });
    expect(warnings).toEqual([expect.stringMatching(`^C was left out.*${cause}`)]);
    expect(numbers).toEqual(clean);
    expect(fMeasure([...labels], numbers[0])).toBe(1);
  });
});

test('events without a value get no cluster, and are counted', () => {
  const { numbers, warnings } = run(sampleOf({ A: A.with(3, NaN).with(9, Infinity), B }));
  expect(warnings).toEqual(['No cluster was given to 2 events without a value on A.']);
  expect(range(A.length).filter((event) => numbers[0][event] === 0)).toEqual([3, 9]);
});

test('too few events or channels are refused with what is needed', () => {
  expect(() => run(sampleOf({ A: [1, 2, 4], B: [3, 1, 2] }), { components: 5 })).toThrow(
    '3 events, and 5 are needed',
  );
  expect(() => run(sampleOf({ A: [], B: [] }))).toThrow('no events');
  expect(() => run(sampleOf({ A: [1, 1, 1] }))).toThrow('no channel is left to cluster on. A was left out');
});

test('a component on identical events does not collapse', () => {
  const spiked = (column, value) => [...column, ...range(200).fill(value)];
  const { model, numbers } = run(sampleOf({ A: spiked(A, 520), B: spiked(B, 200) }), { components: 6 });
  expect(Number.isFinite(model.logLikelihood)).toBe(true);
  expect(new Set(numbers[0].slice(A.length)).size).toBe(1);
});

test('a fit that did not converge says so', () => {
  const { model, warnings } = run(sampleOf({ A, B }), { method: 'censored-em:iterations=1', components: 5 });
  expect([model.converged, warnings]).toEqual([false, [expect.stringContaining('did not converge')]]);
});

test('samples that are clustered together share clusters, and the model gives them again', () => {
  const [X, Y] = clusters([{ centre: [700, 600], count: 300 }], 2, 50).points;
  const samples = [sampleOf({ A, B }), sampleOf({ A: X, B: Y }, { name: 'other' })];
  const { model, assigned, numbers } = run(samples);
  expect(new Set([...numbers[1], ...numbers[0].slice(1500)])).toEqual(new Set([2]));
  expect(assignClusters(model, samples[0]).labels).toEqual(assigned[0].labels);
});

test('clusters are named by their markers', () => {
  const centres = [
    [700, 700, 200],
    [700, 200, 700],
    [200, 200, 200],
  ];
  const [CD3, CD4, CD8] = clusters(
    centres.map((centre, k) => ({ centre, count: 900 - 200 * k })),
    1,
    50,
  ).points;
  expect(run(sampleOf({ CD8, CD4, CD3 })).found.map(({ name }) => name)).toEqual([
    'CD3+ CD4+ CD8−',
    'CD3+ CD8+ CD4−',
    'CD3− CD4− CD8−',
  ]);
});

test.skipIf(lacks('cohorts/gvhd'))("clusters follow the laboratory's gates on gvhd", () => {
  const files = ['01', '02'].map((number) => dataPath(`cohorts/gvhd/gvhd_${number}.fcs`));
  const scores = labelledIn(files).map(({ sample, membership }) => {
    const truth = range(sample.events).map(
      (event) => [...membership].find(([, set]) => has(set, event))?.[0] ?? null,
    );
    const { numbers, found } = run(sample, { scales: undefined });
    expect(max(found, ({ saturated }) => saturated)).toBeGreaterThan(0.2);
    return [fMeasure(truth, numbers[0]), fMeasure(truth, range(sample.events).fill(1))];
  });
  expect(mean(scores, ([score]) => score)).toBeGreaterThan(
    Math.max(
      0.85,
      mean(scores, ([, single]) => single),
    ),
  );
});
