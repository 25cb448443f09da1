import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { extent, mean, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { crossValidated } from '../../../core/learn/folds.ts';
import { cSvc } from '../../../core/learn/solvers/svm/classify.ts';
import { couple } from '../../../core/learn/solvers/svm/coupling.ts';
import { gridSearch } from '../../../core/learn/solvers/svm/grid-search.ts';
import { valuesOf } from '../../../core/learn/solvers/svm/machine.ts';
import { classify, oneAgainstOne } from '../../../core/learn/solvers/svm/one-against-one.ts';
import { marksOf, normality } from '../../../core/learn/solvers/svm/one-class.ts';
import { calibrated, probabilitiesOf } from '../../../core/learn/solvers/svm/probabilities.ts';
import {
  epsilonSvr,
  halfWidth,
  laplaceScale,
  noiseScale,
} from '../../../core/learn/solvers/svm/regression.ts';
import { fitSigmoid, probabilityAt } from '../../../core/learn/solvers/svm/sigmoid.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { dataPath, lacks } from '../../support/data.ts';
import { clusters } from '../../support/samples.ts';

const KERNEL = { kind: 'gaussian', gamma: 0.5 };
const trainerAt = (C) => (pair, kernel) => cSvc(pair, kernel, C);

test('coupling recovers the probabilities that the pairwise ones came from', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 1000 }), { minLength: 1, maxLength: 12 }), (odds) => {
      const r = odds.map((own) => odds.map((other) => own / (own + other)));
      couple(r, 1e-13).forEach((p, label) => expect(p).toBeCloseTo(odds[label] / sum(odds), 8));
    }),
  );
});

test('coupling finds the best compromise between pairs that disagree, and bears certainty', () => {
  const r = [[0, 0.9, 0.4], [0, 0, 0.7], []];
  [0.457233, 0.202129, 0.340638].forEach((p, label) => {
    expect(couple(r, 1e-12)[label]).toBeCloseTo(p, 6);
    expect(couple(r)[label]).toBeCloseTo(p, 2);
  });
  expect(couple([[0, 1, 1], [0, 0, 0], []])[0]).toBeCloseTo(1, 4);
});

test("the sigmoid's likelihood has no slope at its fit, even where classes are separate or f is constant", () => {
  const rows = fc.array(
    fc.tuple(fc.integer({ min: -30, max: 30 }), fc.boolean(), fc.integer({ min: 1, max: 5 })),
    { minLength: 1, maxLength: 60 },
  );
  fc.assert(
    fc.property(rows, fc.constantFrom(0, 0.1, 10), fc.boolean(), (given, scale, separate) => {
      const values = Float64Array.from(given, ([f]) => f * scale);
      const y = Int8Array.from(given, ([f, flag]) => ((separate ? f > 0 : flag) ? 1 : -1));
      const weights = Float64Array.from(given, (row) => row[2]);
      const sigmoid = fitSigmoid(values, y, weights);
      const total = (sign) => sum(weights, (weight, t) => weight * (y[t] === sign));
      const aim = (t) => (y[t] > 0 ? 1 - 1 / (total(1) + 2) : 1 / (total(-1) + 2));
      const misses = values.map((f, t) => weights[t] * (aim(t) - probabilityAt(sigmoid, f)));
      expect(sum(misses)).toBeCloseTo(0, 4);
      expect(sum(misses, (miss, t) => miss * given[t][0] * Math.sign(scale))).toBeCloseTo(0, 3);
    }),
  );
});

test('class probabilities are near the true ones of overlapping clusters', () => {
  const specs = [
    { centre: [0, 0], count: 600 },
    { centre: [9, 9], count: 0 },
    { centre: [2, 0], count: 300 },
    { centre: [1, 2], count: 300 },
  ];
  const [all, { points }] = [clusters(specs, 1, 0.8), clusters(specs, 2, 0.8)];
  const classifier = calibrated(
    oneAgainstOne(all, { kind: 'gaussian', gamma: 0.1 }, trainerAt(1)),
    all,
    trainerAt(1),
  );
  const found = probabilitiesOf(classifier, points, 4);
  const errors = points[0].map((_, t) => {
    const densities = specs.map(
      ({ centre, count }) =>
        count * Math.exp(-sum(centre, (at, k) => (points[k][t] - at) ** 2) / (2 * 0.8 ** 2)),
    );
    expect(sum(found, (column) => column[t])).toBeCloseTo(1, 12);
    return sum(densities, (density, label) => Math.abs(found[label][t] - density / sum(densities))) / 2;
  });
  expect(mean(errors)).toBeLessThan(0.04);
  expect(found[1].every((p) => p === 0)).toBe(true);
});

test('a machine that has only memorised its points is not trusted', () => {
  const all = clusters(
    [
      { centre: [0, 0], count: 100 },
      { centre: [0, 0], count: 100 },
    ],
    3,
    1,
  );
  const classifier = oneAgainstOne(all, { kind: 'gaussian', gamma: 1e4 }, trainerAt(10));
  expect(classify(classifier, all.points)).toEqual(all.labels);
  const [first] = probabilitiesOf(calibrated(classifier, all, trainerAt(10)), all.points, 2);
  expect(mean(first.subarray(0, 100))).toBeLessThan(0.8);
});

test('a tied vote goes to the lowest class', () => {
  const contest = (between, bias) => ({ between, support: [], weights: [], bias });
  const contests = [contest([1, 2], -1), contest([1, 4], 1), contest([2, 4], -1)];
  const tied = { kernel: KERNEL, present: [1, 2, 4], vectors: [[]], contests };
  expect([...classify(tied, [Float64Array.of(0)])]).toEqual([1]);
  expect([
    ...classify({ ...tied, contests: contests.with(1, contest([1, 4], -1)) }, [Float64Array.of(0)]),
  ]).toEqual([4]);
});

test('folds hold each point out once, and share each class evenly', () => {
  const strata = range(60).map((t) => Number(t % 6 === 0));
  const results = crossValidated(strata, (learned, held) => {
    expect([...learned, ...held].sort((a, b) => a - b)).toEqual(range(60));
    expect([held.length, sum(held, (t) => strata[t])]).toEqual([12, 2]);
    return held;
  });
  expect([...results]).toEqual(range(60));
});

test('the Laplace scale drops only residuals beyond five standard deviations', () => {
  const ones = range(99).map((t) => (t % 2 ? 1 : -1));
  expect(laplaceScale(Float64Array.of(...ones, 7))).toBeCloseTo(1.06, 12);
  expect(laplaceScale(Float64Array.of(...ones, -8))).toBe(1);
});

test('a regression interval covers the share of new targets that it claims', () => {
  const random = seededRandom(4);
  const observe = (count) => {
    const x = Float64Array.from({ length: count }, () => 6 * random());
    const noise = () => 0.2 * Math.log(random() / random());
    return { points: [x], targets: x.map((value) => Math.sin(value) + noise()) };
  };
  const [seen, fresh] = [observe(1000), observe(4000)];
  const fit = (part) => epsilonSvr(part, KERNEL, 1, 0.05);
  const width = halfWidth(noiseScale(seen, fit), 0.9);
  const covered = valuesOf(fit(seen), fresh.points).filter((f, t) => Math.abs(f - fresh.targets[t]) <= width);
  expect(Math.abs(covered.length / 4000 - 0.9)).toBeLessThan(0.025);
});

test('one-class marks are quantiles on each side of 0, and the nearest gives the tenth', () => {
  const marks = marksOf(Float64Array.from([...range(-11, 0), ...range(2, 24, 2)]));
  expect(marks).toEqual([-11, -9, -7, -5, -3, 0, 6, 10, 14, 18, 22]);
  expect([...normality(marks, Float64Array.of(-99, -10, -1.6, 0, 2.9, 3, 19.9, 20, 99))]).toEqual([
    0, 0.1, 0.4, 0.5, 0.5, 0.6, 0.9, 1, 1,
  ]);
  expect(() => marksOf(Float64Array.from(range(-2, 20)))).toThrow('each side');
});

test('a grid search passes over cells that are too smooth and too sharp', () => {
  const corners = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  const { points, labels } = clusters(
    corners.map((centre) => ({ centre, count: 30 })),
    5,
    0.12,
  );
  const all = { points, labels: labels.map((label) => label % 2) };
  const { best, cells } = gridSearch(all, trainerAt, { costs: [1], gammas: [1e-4, 2, 1e5] });
  expect(best).toEqual({ cost: 1, gamma: 2, accuracy: 1 });
  expect(Math.max(cells[0].accuracy, cells[2].accuracy)).toBeLessThan(0.8);
});

test.skipIf(lacks('benchmarks/heart.csv.gz'))(
  "the best cell on heart is within 2 points of the paper's 84.44% (needs data/benchmarks/heart.csv.gz)",
  () => {
    const lines = gunzipSync(readFileSync(dataPath('benchmarks/heart.csv.gz')))
      .toString()
      .trim()
      .split('\n');
    const rows = lines.slice(1).map((line) => line.split(',').map(Number));
    const points = range(13).map((k) => {
      const [low, high] = extent(rows, (row) => row[k]);
      return Float64Array.from(rows, (row) => (2 * (row[k] - low)) / (high - low) - 1);
    });
    const { best, cells } = gridSearch(
      { points, labels: Uint16Array.from(rows, (row) => row[13] > 0) },
      trainerAt,
    );
    expect(cells).toHaveLength(110);
    expect(Math.abs(best.accuracy - 0.8444)).toBeLessThan(0.02);
  },
  20_000,
);
