import { cross, mean, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bestCell, smoothed } from '../../../core/learn/methods/gate/imbalanced/error-grid.ts';
import { remembered } from '../../../core/remembered.ts';
import { gswsvm, twoNuSvm } from '../../../core/learn/methods/gate/imbalanced/methods.ts';
import { foldsOf, gaussian, rowsOf } from '../../../core/learn/methods/gate/imbalanced/pair.ts';
import {
  gMean,
  minimax,
  neymanPearson,
  npScore,
  ratesOf,
} from '../../../core/learn/methods/gate/imbalanced/rates.ts';
import {
  drawFrom,
  fitSphericalMixture,
} from '../../../core/learn/methods/gate/imbalanced/spherical-mixture.ts';
import { subgroupsByGap, subgroupsByJump } from '../../../core/learn/methods/gate/imbalanced/subgroups.ts';
import {
  oversampled,
  threeWeights,
  tuneGswsvm,
} from '../../../core/learn/methods/gate/imbalanced/three-weights.ts';
import { gridFor, tuneTwoNu } from '../../../core/learn/methods/gate/imbalanced/tune-two-nu.ts';
import {
  biasShifted,
  ordinaryNus,
  positiveShare,
  twoCSvm,
  twoNuSvc,
} from '../../../core/learn/methods/gate/imbalanced/two-nu.ts';
import { joined } from '../../../core/learn/points.ts';
import { cSvc, nuSvc } from '../../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../../core/learn/solvers/svm/machine.ts';
import { forEachPoint } from '../../../core/learn/solvers/svm/one-against-one.ts';
import { seededRandom } from '../../../core/math/random.ts';

const KERNEL = gaussian(2);
const EXACT = { tolerance: 1e-8 };
const RUNS = { seed: 1, numRuns: 20 };

const around = (means, count, seed, variance = 1) =>
  drawFrom({ weights: means.map(() => 1 / means.length), means, variance }, count, seededRandom(seed));
/** Two unit Gaussians 2 apart: the minimax error is Φ(−1) = 0.159. */
const overlapping = (positives, negatives, seed) => ({
  positives: around([[2, 0]], positives, seed),
  negatives: around([[0, 0]], negatives, seed + 1000),
});
const PROBES = around([[1, 0]], 40, 77);

function expectSameFunction(first, second, sign = 1) {
  const wanted = valuesOf(second, PROBES);
  valuesOf(first, PROBES).forEach((value, t) => expect(value).toBeCloseTo(sign * wanted[t], 4));
}

describe('the 2ν-SVM', () => {
  const nu = fc.integer({ min: 30, max: 90 }).map((percent) => percent / 101);
  const pairs = fc.tuple(fc.integer({ min: 15, max: 30 }), fc.integer({ min: 30, max: 60 }), fc.nat(999));
  const forAll = (check) =>
    fc.assert(
      fc.property(pairs, nu, nu, (sizes, ...nus) => {
        const pair = overlapping(...sizes);
        check(pair, nus, twoNuSvc(pair, KERNEL, nus, EXACT));
      }),
      RUNS,
    );

  it('holds each ν between its class’s shares of margin errors and of support vectors', () =>
    forAll((pair, nus, fit) => {
      const { points, y } = rowsOf(pair);
      const values = valuesOf(fit, points);
      [1, -1].forEach((sign, side) => {
        const own = range(y.length).filter((t) => y[t] === sign);
        expect(mean(own, (t) => Number(sign * values[t] < 1 - 1e-6))).toBeLessThanOrEqual(nus[side]);
        expect(mean(own, (t) => Number(fit.solution.alpha[t] > 0))).toBeGreaterThanOrEqual(nus[side]);
      });
    }));

  it('is the 2C-SVM at C = 1/(ρn)', () =>
    forAll((pair, nus, fit) =>
      expectSameFunction(fit, twoCSvm(pair, KERNEL, fit.equivalentC, positiveShare(pair, nus), EXACT)),
    ));

  it('gives each class α that sum to ν/2', () =>
    forAll((pair, nus, { solution: { alpha } }) => {
      const [plus, minus] = [nus[0] * pair.positives[0].length, nus[1] * pair.negatives[0].length];
      const count = pair.positives[0].length;
      for (const own of [alpha.subarray(0, count), alpha.subarray(count)])
        expect(sum(own)).toBeCloseTo((plus * minus) / (plus + minus), 9);
    }));

  it('negates f when the classes change places', () =>
    forAll(({ positives, negatives }, nus, fit) => {
      const swapped = { positives: negatives, negatives: positives };
      expectSameFunction(fit, twoNuSvc(swapped, KERNEL, nus.toReversed(), EXACT), -1);
    }));

  it('is the ν-SVM at γ = ½', () => {
    const pair = overlapping(20, 60, 1);
    const nus = ordinaryNus(pair, 0.63);
    expect(positiveShare(pair, nus)).toBeCloseTo(0.5, 12);
    expectSameFunction(twoNuSvc(pair, KERNEL, nus, EXACT), nuSvc(rowsOf(pair), KERNEL, 0.315, EXACT));
  });

  it('takes a ν of 1, and rejects one above it or of 0', () => {
    const pair = overlapping(20, 60, 1);
    expect(twoNuSvc(pair, KERNEL, [1, 1]).support).toHaveLength(80);
    expect(() => twoNuSvc(pair, KERNEL, [1.01, 0.2])).toThrow('at most 1');
    expect(() => twoNuSvc(pair, KERNEL, [0.5, 0])).toThrow('above 0');
  });

  it('shifts a bias to the criterion’s best', () => {
    const pair = overlapping(100, 200, 2);
    const fit = twoNuSvc(pair, gaussian(0.2), ordinaryNus(pair, 0.7));
    const ratesBy = (criterion) => ratesOf([{ machine: biasShifted(fit, pair, criterion), held: pair }]);
    const [even, capped] = [ratesBy(minimax), ratesBy(neymanPearson(0.02))];
    expect(Math.abs(even.falseAlarms - even.misses)).toBeLessThan(0.03);
    expect(capped.falseAlarms).toBeLessThanOrEqual(0.02);
    expect(capped.misses).toBeLessThan(0.7);
  });
});

describe('tuning the 2ν-SVM', () => {
  const SHAPE = [10, 10, 4];
  const CELLS = cross(...SHAPE.map((length) => range(length)));
  const noise = (seed) => {
    const random = seededRandom(seed);
    return remembered(() => (random() < 0.1 ? null : { falseAlarms: random(), misses: random() }));
  };

  it('scores by NP, and puts a cell that keeps the cap before any that breaks it', () => {
    expect(npScore({ falseAlarms: 0.15, misses: 0.2 }, 0.1)).toBeCloseTo(0.7, 12);
    expect(npScore({ falseAlarms: 0.05, misses: 0.2 }, 0.1)).toBe(0.2);
    const loss = (falseAlarms, misses) => neymanPearson(0.1)({ falseAlarms, misses });
    expect(loss(0.1, 0.99)).toBeLessThan(loss(0.11, 0));
    expect(loss(0.12, 0)).toBeLessThan(loss(0.11, 0.5));
  });

  it.each(['2d', '3d'])(
    'leaves a constant unchanged by %s smoothing, at borders and holes too',
    (smoothing) => {
      const grid = smoothed(
        (cell) => (cell[0] === 3 ? null : { falseAlarms: 0.2, misses: 0.4 }),
        SHAPE,
        smoothing,
      );
      for (const cell of CELLS) {
        if (cell[0] === 3) expect(grid(cell)).toBeNull();
        else
          expect(grid(cell)).toEqual({
            falseAlarms: expect.closeTo(0.2, 12),
            misses: expect.closeTo(0.4, 12),
          });
      }
    },
  );

  it('has the paper’s window', () => {
    const spike = (cell) => ({ falseAlarms: Number(cell.join() === '5,5,1'), misses: 0 });
    expect(smoothed(spike, SHAPE, '3d')([4, 5, 2]).falseAlarms).toBeCloseTo(0.2741 * 0.4519 * 0.2741, 4);
    expect(smoothed(spike, SHAPE, '2d')([4, 5, 1]).falseAlarms).toBeCloseTo(0.2741 * 0.4519, 4);
    expect(smoothed(spike, SHAPE, '2d')([4, 5, 2]).falseAlarms).toBe(0);
  });

  it.each([
    ['descent-3d', (found, cell) => sum(cell, (place, axis) => Number(place !== found[axis])) === 1],
    ['descent-2d', (found, cell) => cell[2] === found[2] && (cell[0] === found[0] || cell[1] === found[1])],
    ['grid', () => true],
  ])('ends %s at a cell that is best on all its lines', (search, isRival) =>
    fc.assert(
      fc.property(fc.nat(9999), (seed) => {
        const grid = noise(seed);
        const found = bestCell(grid, SHAPE, minimax, search, [5, 5, 2]);
        const rivals = CELLS.filter((cell) => isRival(found, cell) && grid(cell));
        expect(minimax(grid(found))).toBeLessThanOrEqual(
          Math.min(...rivals.map((cell) => minimax(grid(cell)))),
        );
      }),
      RUNS,
    ),
  );

  const [unequal, held] = [overlapping(150, 1000, 3), overlapping(3000, 3000, 4)];
  const testedRates = (form, criterion, pair = unequal) => {
    const options = { form, criterion, search: 'descent-3d', smoothing: '3d', rows: 60, seed: 1 };
    return ratesOf([{ machine: tuneTwoNu(pair, gridFor(pair, 6, 3), options).machine, held }]);
  };

  it.each(['two-nu', 'balanced'])('comes near the minimax error as %s', (form) => {
    expect(minimax(testedRates(form, minimax))).toBeLessThan(0.159 + 0.05);
  });

  it('comes as near by bias shifting on equal classes, and falls behind on unequal ones, as the paper finds', () => {
    expect(minimax(testedRates('bias-shift', minimax, overlapping(500, 500, 3)))).toBeLessThan(0.159 + 0.05);
    expect(minimax(testedRates('bias-shift', minimax))).toBeGreaterThan(
      minimax(testedRates('two-nu', minimax)),
    );
  });

  it('comes near the Neyman-Pearson rule, which misses 0.361 at α = 0.05', () => {
    const { falseAlarms, misses } = testedRates('two-nu', neymanPearson(0.05));
    expect(falseAlarms).toBeLessThan(0.07);
    expect(misses).toBeLessThan(0.6);
  });
});

describe('GSWSVM', () => {
  const WEIGHTING = { imbalance: 19, oversampling: 5, missCost: 19 };
  const CORNERS = [
    [0, 0],
    [10, 0],
    [0, 10],
  ];

  it('has the weights of Eq. 14', () => {
    const near = (value) => expect.closeTo(value, 6);
    const weights = threeWeights(150, WEIGHTING);
    expect(weights).toEqual({
      drawn: 600,
      negative: near(0.197917),
      real: near(1.880208),
      synthetic: near(0.470052),
    });
    expect(2850 * weights.negative).toBeCloseTo(564.0625, 9);
  });

  it('weighs real and synthetic positives alike, and both classes, however the negatives were thinned', () =>
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 30 }),
        fc.integer({ min: 1, max: 90 }),
        fc.integer({ min: 1, max: 9 }),
        (count, negatives, oversampling) => {
          const { weights } = oversampled(
            overlapping(count, negatives, 1),
            { ...WEIGHTING, oversampling },
            seededRandom(1),
          );
          const end = count * oversampling;
          expect(weights).toHaveLength(end + negatives);
          expect(sum(weights.subarray(0, end))).toBeCloseTo(sum(weights.subarray(end)), 8);
          if (oversampling > 1)
            expect(sum(weights.subarray(0, count))).toBeCloseTo(sum(weights.subarray(count, end)), 8);
        },
      ),
      RUNS,
    ));

  it('is the two-weight SVM when the synthetic rows are copies', () => {
    const pair = overlapping(10, 190, 5);
    const rows = oversampled(pair, WEIGHTING, seededRandom(1), (own) => joined([own, own, own, own]));
    const twoWeights = rowsOf(pair, 5 * 19 * (190 / 240) * (10 / 200), (50 / 240) * (190 / 200));
    expectSameFunction(cSvc(rows, KERNEL, 1, EXACT), cSvc(twoWeights, KERNEL, 1, EXACT));
  });

  it('draws in each fold from that fold’s positives, and holds out each real row once', () => {
    const [pair, seen] = [overlapping(20, 100, 6), []];
    const sample = (own, count) => (seen.push([...own[0]]), around([[2, 0]], count, 9));
    tuneGswsvm(pair, { costs: [1], gammas: [1] }, { ...WEIGHTING, rows: 100, seed: 1, sample });
    const held = foldsOf(pair, 100, 1).map((fold) => [...fold.held.positives[0]]);
    expect(seen.map(({ length }) => length)).toEqual([16, 16, 16, 16, 16, 20]);
    held.forEach((own, fold) => expect(own.filter((value) => seen[fold].includes(value))).toEqual([]));
    expect(held.flat().sort()).toEqual([...pair.positives[0]].sort());
  });

  it('comes near the Bayes G-mean of 0.841, and claims no more for classes that are alike', () => {
    const tuned = (pair) =>
      tuneGswsvm(pair, { costs: [0.25, 1], gammas: [0.1, 30] }, { ...WEIGHTING, rows: 400, seed: 1 });
    const { machine } = tuned(overlapping(40, 400, 7));
    expect(gMean(ratesOf([{ machine, held: overlapping(4000, 4000, 8) }]))).toBeGreaterThan(0.81);
    expect(
      gMean(tuned({ positives: around([[0, 0]], 60, 1), negatives: around([[0, 0]], 400, 2) }).rates),
    ).toBeLessThan(0.6);
  });

  it('recovers a mixture', () => {
    const normal = randomNormal.source(seededRandom(1))(0, 0.5);
    const centres = range(400).map((t) => CORNERS[Math.min(t % 4, 2)]);
    const points = [0, 1].map((j) => Float64Array.from(centres, (centre) => centre[j] + normal()));
    const { weights, variance } = fitSphericalMixture(points, seededRandom(2));
    expect(weights.toSorted()).toEqual([0.25, 0.25, 0.5].map((weight) => expect.closeTo(weight, 6)));
    expect(variance).toBeCloseTo(0.25, 1);
  });

  it('counts subgroups by both statistics', () => {
    const inSixDimensions = (means) =>
      around(
        means.map((own) => [...own, 0, 0, 0, 0]),
        150,
        1,
      );
    for (const count of [subgroupsByGap, (points, random) => subgroupsByJump(points, random, 1.5)]) {
      expect(count(inSixDimensions(CORNERS), seededRandom(1))).toBe(3);
      expect(count(inSixDimensions([[0, 0]]), seededRandom(1))).toBe(1);
    }
  });
});

describe.each([twoNuSvm, gswsvm])('$id as a gate method', (method) => {
  const labelled = (parts) => ({
    points: joined(parts),
    labels: Uint16Array.from(parts.flatMap((part, label) => Array(part[0].length).fill(label))),
  });
  // Class 0 is rare and has two subgroups, class 2 is absent, and class 3 lies far off.
  const sample = (seed, scale) =>
    labelled([
      around(
        [
          [-4, 0],
          [4, 0],
        ],
        30 * scale,
        seed,
      ),
      around([[0, 0]], 600 * scale, seed + 1),
      around([[0, 0]], 0, seed),
      around([[0, 30]], 100 * scale, seed + 2),
    ]);
  const fit = (references, classes, given = {}) =>
    method.fit(references, classes, method.parameters.parse({ events: 200, ...given }));

  it('finds a rare class with a model that survives JSON, and labels only the events given', () => {
    const learned = fit([sample(1, 1)], 4);
    const model = method.modelSchema(2, 4).parse(JSON.parse(JSON.stringify(learned)));
    const { points, labels } = sample(10, 10);
    const found = method.predict(model, points, 4);
    expect(found.labels).toHaveLength(labels.length);
    expect(found.leads.every(Number.isFinite)).toBe(true);
    for (const label of [0, 1, 3])
      expect(
        mean(
          found.labels.filter((_, t) => labels[t] === label),
          (own) => Number(own === label),
        ),
      ).toBeGreaterThan(0.88);
    expect(model.tuning.map(({ rare, common }) => `${rare}<${common}`)).toEqual(['0<1', '0<3', '3<1']);
    expect(model.tuning[2].chosen).toEqual({ apart: true });
    if (method === gswsvm) expect(model.tuning[0].chosen.oversampling).toBe(5);

    const { vectors, contests } = model.gates;
    expect(new Set(contests.map(({ gamma }) => gamma)).size).toBeGreaterThan(1);
    const alone = contests.map((contest) =>
      valuesOf({ ...contest, vectors, kernel: gaussian(contest.gamma) }, PROBES),
    );
    forEachPoint(model.gates, PROBES, (t, values, offset) =>
      alone.forEach((own, place) => expect(values[offset + place]).toBeCloseTo(own[t], 9)),
    );
  });

  const same = (count) => [new Float64Array(count), new Float64Array(count)];
  it.each([
    ['one class', [around([[0, 0]], 9, 1)]],
    ['a class of one event', [around([[0, 0]], 30, 1), around([[5, 0]], 1, 2)]],
    ['a class of two events', [around([[0, 0]], 12, 1), around([[1, 0]], 2, 2)]],
    ['identical events', [same(12), same(4)]],
  ])('gives one valid model for %s', (_, parts) => {
    const model = fit([labelled(parts)], 2);
    expect(method.modelSchema(2, 2).parse(model)).toEqual(fit([labelled(parts)], 2));
    expect(method.predict(model, PROBES, 2).leads.some(Number.isNaN)).toBe(false);
  });

  if (method === twoNuSvm)
    it('records a cap that no cell keeps', () => {
      const model = fit([labelled([same(12), same(4)])], 2, { criterion: 'np' });
      expect(model.tuning[0].chosen.meetsCap).toBe(false);
    });
  else
    it('does not oversample a class without subgroups', () => {
      const reference = labelled([around([[2, 0]], 40, 1), around([[0, 0]], 400, 2)]);
      expect(fit([reference], 2).tuning[0].chosen.oversampling).toBe(1);
      expect(fit([reference], 2, { check: 'none' }).tuning[0].chosen.oversampling).toBe(5);
    });
});
