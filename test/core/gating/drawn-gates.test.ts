import { randomNormal } from 'd3-random';
import { describe, expect, test } from 'vitest';
import { shapeSchema } from '../../../core/cytometry/gates/gate.ts';
import { cachedReader } from '../../../core/cytometry/readings.ts';
import { fitGates } from '../../../core/gating/models/drawn/fit-gates.ts';
import { gateModelSchema } from '../../../core/gating/models/drawn/model.ts';
import { edgeDensity, settled } from '../../../core/gating/models/drawn/settle.ts';
import { gatedBy } from '../../../core/gating/models/scorer.ts';
import { allEvents, size } from '../../../core/kernels/bitset.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { demoGates } from '../../../core/operations/demo/gates.ts';
import { DISEASES, HEALTHY } from '../../../core/operations/demo/panel.ts';
import { simulateSample } from '../../../core/operations/demo/simulate.ts';
import { learnGates } from '../../../core/operations/train/learn-gates.ts';
import { clusters, mixed, sampleOf } from '../../support/samples.ts';

const dimensions = ['X', 'Y'].map((source) => ({
  source,
  compensation: 'FCS',
  scale: { kind: 'linear', T: 1000, A: 0 },
  bounds: [0, 1],
}));
const SHAPES = {
  rectangle: {
    sides: [
      [0.48, 0.74],
      [0.48, 0.74],
    ],
  },
  polygon: {
    vertices: [
      [0.47, 0.52],
      [0.52, 0.47],
      [0.73, 0.47],
      [0.73, 0.73],
      [0.47, 0.73],
    ],
  },
  ellipsoid: {
    mean: [0.6, 0.6],
    covariance: [
      [0.016, 0],
      [0, 0.016],
    ],
    distanceSquare: 1,
  },
  quadrant: {
    dividers: [[0.47], [0.47]],
    quadrants: [
      { id: 'T', name: 'T', stretches: [1, 1] },
      { id: 'N', name: 'N', stretches: [0, 0] },
    ],
  },
};

/** Simulated: two other populations, and 1,000 events of the one that is gated. */
function tube(seed, { shift = [0, 0], count = 1000, dimmer = 0 } = {}) {
  const specs = [
    [[340, 340], 5000],
    [[600, 340], 2000],
    [[600 - dimmer, 600], count],
  ];
  const [X, Y] = mixed(
    clusters(
      specs.map(([centre, events]) => ({
        centre: centre.map((value, k) => value + shift[k]),
        count: events,
      })),
      seed,
      35,
    ),
  ).points;
  return sampleOf({ X, Y });
}
const treeOf = (kind, more) => ({
  gates: [
    {
      id: kind === 'quadrant' ? 'Q' : 'T',
      name: 'T',
      parent: null,
      shape: { kind, dimensions, ...SHAPES[kind] },
      ...more,
    },
  ],
  matrices: {},
});
const modelOf = (tree, seeds = [1, 2, 3]) => learnGates(seeds.map((seed) => gatedBy(tube(seed), tree)));
const countIn = ({ membership }) => size(membership.get('T'));

describe.each(Object.keys(SHAPES))('a %s', (kind) => {
  const tree = treeOf(kind);
  const model = gateModelSchema.parse(JSON.parse(JSON.stringify(modelOf(tree))));

  test('follows a shifted sample, and stays the same kind of shape', () => {
    const sample = tube(9, { shift: [-100, 70] });
    const fitted = fitGates(model, sample);
    expect(countIn(gatedBy(sample, tree))).toBeLessThan(900);
    expect(countIn(fitted) / 1000).toBeCloseTo(1, 1);
    expect(shapeSchema.parse(fitted.tree.gates[0].shape)).toMatchObject({ kind, dimensions });
    expect(fitted.reviews.get('T').reasons).toContain('moved further than any reference');
  });

  test.each([100, 3000])('reports a population of %d events, where the references had 1,000', (count) => {
    expect(Math.abs(countIn(fitGates(model, tube(9, { count, shift: [30, -30] }))) / count - 1)).toBeLessThan(
      0.15,
    );
  });

  test('comes out empty for an absent population, and says so', () => {
    const fitted = fitGates(model, tube(9, { count: 0, shift: [30, -30] }));
    expect(countIn(fitted)).toBeLessThan(5);
    expect(fitted.reviews.get('T').reasons).toContain('few events');
  });

  test('is confident on an ordinary sample', () => {
    expect(fitGates(model, tube(9)).reviews.get('T')).toEqual({
      confidence: expect.closeTo(1, 1),
      reasons: [],
    });
  });
});

test('a gate follows its own population when only that is dimmer, from one reference', () => {
  const sample = tube(9, { dimmer: 80 });
  expect(countIn(gatedBy(sample, treeOf('ellipsoid')))).toBeLessThan(900);
  expect(countIn(fitGates(modelOf(treeOf('ellipsoid'), [1]), sample))).toBeGreaterThan(950);
});

test.each([0, 15])(
  'cells that climb over a threshold are counted, and do not lift it (%d in the reference)',
  (few) => {
    const activated = (seed, count, shift) => {
      const specs = [
        [0, 3000],
        [70, count / 2],
        [130, count],
        [190, count],
      ].map(([rise, events]) => ({ centre: [400, 300 + rise + shift], count: Math.floor(events) }));
      const [X, Y] = clusters(specs, seed, 35).points;
      return sampleOf({ X, Y });
    };
    const over = (low) =>
      treeOf('rectangle', {
        shape: {
          kind: 'rectangle',
          dimensions,
          sides: [
            [null, null],
            [low, null],
          ],
        },
      });
    const sample = activated(2, 500, 40);
    const fitted = fitGates(learnGates([gatedBy(activated(1, few, 0), over(0.39))]), sample);
    expect(Math.abs(countIn(fitted) / countIn(gatedBy(sample, over(0.43))) - 1)).toBeLessThan(0.15);
  },
);

describe('an activation marker', () => {
  /** Simulated: on a biexponential scale, a share of the cells rise out of the negative cloud, with no gap between. */
  function stimulated(seed, share, shift = 0) {
    const random = seededRandom(seed);
    const normal = randomNormal.source(random)();
    const cells = Array.from({ length: 4000 }, () => random() < share);
    return sampleOf({
      X: cells.map((isActive) => (random() < (isActive ? 0.6 : 0.25) ? 620 : 400) + 55 * normal()),
      Y: cells.map(
        (isActive) =>
          250 + shift + 90 * Math.asinh(0.6 + normal() + (isActive ? 6 * Math.exp(0.7 * normal()) : 0)),
      ),
    });
  }
  const GATES = {
    'a gate on the positives': (cut) => [
      'rectangle',
      {
        sides: [
          [null, null],
          [cut, null],
        ],
      },
    ],
    'a gate on the negatives': (cut) => [
      'rectangle',
      {
        sides: [
          [null, null],
          [null, cut],
        ],
      },
    ],
    quadrants: (cut) => [
      'quadrant',
      {
        dividers: [[0.51], [cut]],
        quadrants: [
          [1, 1],
          [0, 1],
          [1, 0],
          [0, 0],
        ].map((stretches, k) => ({ id: 'TABC'[k], name: 'TABC'[k], stretches })),
      },
    ],
  };

  describe.each(Object.keys(GATES))('under %s', (name) => {
    function treeAt(shift) {
      const [kind, fields] = GATES[name]((416 + shift) / 1000);
      return treeOf(kind, { shape: { kind, dimensions, ...fields } });
    }

    describe.each([0.01, 0.15, 0.4, 0.7])('from a reference with %d activated', (taught) => {
      const model = learnGates([gatedBy(stimulated(1, taught), treeAt(0))]);
      const outcomes = (shift) =>
        [0, 0.05, 0.4, 0.7].map((share) => {
          const sample = stimulated(2, share, shift);
          const [fitted, truth] = [fitGates(model, sample), countIn(gatedBy(sample, treeAt(shift)))];
          return { share, truth, error: Math.abs(countIn(fitted) - truth), ...fitted.reviews.get('T') };
        });
      // Within 15%, or half a percent of the parent.
      const isWrong = ({ truth, error }) => error > Math.max(20, 0.15 * truth);

      test('keeps its frequency', () => {
        expect(outcomes(0).filter(isWrong)).toEqual([]);
      });

      // Drift and activation together can look like either alone.
      test('keeps it in a sample that has drifted too, or asks for review', () => {
        const wrong = [-50, 50].flatMap(outcomes).filter(isWrong);
        expect(wrong.filter(({ reasons }) => reasons.length === 0)).toEqual([]);
      });
    });
  });
});

test('a gate through a cloud is less confident than one in a gap, however far that has moved', () => {
  const over = (low) =>
    treeOf('rectangle', { shape: { kind: 'rectangle', dimensions: [dimensions[1]], sides: [[low, null]] } });
  const confidence = (low, shift) =>
    fitGates(modelOf(over(low), [1]), tube(9, { shift: [0, shift] })).reviews.get('T').confidence;
  expect(confidence(0.63, 0)).toBeLessThan(confidence(0.47, 90) - 0.1);
});

test('a carried gate backs out of a cloud, but no further than it was carried', () => {
  const sample = tube(9);
  const view = { parent: allEvents(sample.events), valuesOf: cachedReader(sample, {}) };
  const axes = [{ dimension: dimensions[1], min: 0, max: 1 }];
  const over = (low) => ({ kind: 'rectangle', dimensions: [dimensions[1]], sides: [[low, null]] });
  const usual = [edgeDensity(view, axes, over(0.46), 0)];
  const lowAfter = (low, travel) => settled(view, axes, over(low), usual, [travel]).sides[0][0];
  expect([lowAfter(0.42, 0), lowAfter(0.46, 0.1)]).toEqual([0.42, 0.46]);
  expect(lowAfter(0.42, 0.01)).toBeCloseTo(0.43, 5);
  expect(lowAfter(0.42, 0.1)).toBeGreaterThan(0.44);
});

test('a lone cloud midway between two that the reference had could be either, and says so', () => {
  const cloudsAt = (...heights) => {
    const [X, Y] = clusters(
      heights.map((y) => ({ centre: [500, y], count: 4000 })),
      1,
      35,
    ).points;
    return sampleOf({ X, Y });
  };
  const tree = treeOf('rectangle', {
    shape: { kind: 'rectangle', dimensions: [dimensions[1]], sides: [[0.5, null]] },
  });
  const review = fitGates(learnGates([gatedBy(cloudsAt(400, 600), tree)]), cloudsAt(500)).reviews.get('T');
  expect(review.reasons).toContain('fits in more than one place');
});

test.each([
  [0.35, 0.8],
  [2.5, 1.2],
])('a whole tree follows simulated blood with stains times %d and scatter times %d', (stain, scatter) => {
  const blood = (number) =>
    simulateSample('blood', DISEASES[number] ?? HEALTHY, 20_000, seededRandom(1, number));
  const model = learnGates([gatedBy(blood(1).sample, demoGates())]);
  for (const { sample, labels } of [3, 9, 10, 12].map(blood)) {
    const columns = sample.columns.map((column, index) =>
      column.map((value) => Math.min(262_143, value * (index < 3 ? scatter : stain))),
    );
    const { membership } = fitGates(model, { ...sample, columns });
    for (const name of ['Monocytes', 'CD4 T cells', 'B cells', 'Progenitors']) {
      const truth = labels.codes.filter((code) => labels.names[code] === name).length;
      expect(Math.abs(size(membership.get(name)) / truth - 1)).toBeLessThan(0.15);
    }
  }
});

test('blasts that no reference has do not draw the lymphocyte gate away, and are pointed out', () => {
  const blood = (number) =>
    simulateSample('blood', DISEASES[number] ?? HEALTHY, 30_000, seededRandom(1, number));
  const model = learnGates([1, 2, 3].map((number) => gatedBy(blood(number).sample, demoGates())));
  const { sample, labels } = blood(12);
  const { membership, reviews } = fitGates(model, sample);
  const truth = labels.codes.filter((code) => /^(.*T|B|NK) cells$/.test(labels.names[code])).length;
  expect(Math.abs(size(membership.get('Lymphocytes')) / truth - 1)).toBeLessThan(0.05);
  expect(reviews.get('Lymphocytes').reasons).toContain('unlike every reference');
});

test('a pinned gate never moves, and a side over the edge stays there', () => {
  const sample = tube(9, { shift: [-60, 0] });
  const pinned = treeOf('rectangle', { pinned: true });
  expect(fitGates(modelOf(pinned), sample).tree).toEqual(pinned);
  const open = treeOf('rectangle', {
    shape: {
      kind: 'rectangle',
      dimensions,
      sides: [
        [0.48, 1.01],
        [0.48, null],
      ],
    },
  });
  expect(fitGates(modelOf(open), sample).tree.gates[0].shape.sides).toEqual([
    [expect.closeTo(0.42, 2), 1.01],
    [expect.closeTo(0.48, 2), null],
  ]);
});

test('a gate in raw intensities moves too, and a sample without events keeps it', () => {
  const raw = treeOf('rectangle', {
    shape: { kind: 'rectangle', dimensions: [{ source: 'Y', compensation: 'FCS' }], sides: [[470, null]] },
  });
  const model = modelOf(raw);
  expect(countIn(fitGates(model, tube(9, { shift: [0, 90] }))) / 1000).toBeCloseTo(1, 1);
  expect(fitGates(model, sampleOf({ X: [], Y: [] })).tree).toEqual(raw);
});

test('the reference that resembles the sample decides', () => {
  const at = (low) =>
    treeOf('rectangle', { shape: { kind: 'rectangle', dimensions: [dimensions[1]], sides: [[low, null]] } });
  const model = learnGates([gatedBy(tube(1), at(0.44)), gatedBy(tube(2, { shift: [0, 150] }), at(0.66))]);
  const { fitted } = fitGates(model, tube(9, { shift: [0, 150] }));
  expect(fitted.get('T')).toMatchObject({ like: 1, shape: { sides: [[expect.closeTo(0.66, 2), null]] } });
});
