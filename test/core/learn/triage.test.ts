import { cross, max, mean, range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { plainDesign } from '../../../core/learn/methods/rank/rare/design.ts';
import { rankObjective } from '../../../core/learn/methods/rank/rare/rank-rc.ts';
import { columnsOf } from '../../../core/learn/methods/triage/columns.ts';
import { hierarchicalNp } from '../../../core/learn/methods/triage/hierarchical-np.ts';
import { chancesOf, logistic } from '../../../core/learn/methods/triage/logistic.ts';
import { multilevelObjective } from '../../../core/learn/methods/triage/multilevel-rankrc.ts';
import { quanda, quantileLevels } from '../../../core/learn/methods/triage/quanda.ts';
import { quantilePath } from '../../../core/learn/methods/triage/quantile-regression.ts';
import { orderedShare } from '../../../core/learn/methods/triage/tuning.ts';
import {
  labelAt,
  leastHeldOut,
  orderWithin,
  searchedThresholds,
  thresholdsAtBounds,
  upperBound,
} from '../../../core/learn/methods/triage/umbrella.ts';
import { TRIAGE_METHODS } from '../../../core/learn/registry.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { dot } from '../../../core/math/vector.ts';
import { fitted, gaussianSet, SETTING_ONE } from '../../support/triage-sets.ts';

const USUAL = { alpha: 0.05, delta: 0.05 };
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

describe('hierarchical Neyman-Pearson', () => {
  test('takes the order statistic whose binomial tail is within delta, and none from too few', () => {
    expect([58, 59, 92, 93, 250, 1000].map((count) => orderWithin(count, USUAL))).toEqual([
      0, 1, 1, 2, 7, 39,
    ]);
    expect(orderWithin(1e6, { alpha: 0.001, delta: 0.05 })).toBe(948);
    const settings = [
      [0.05, 0.05],
      [0.1, 0.1],
      [0.2, 0.1],
      [0.01, 0.05],
    ];
    expect(settings.map(([alpha, delta]) => leastHeldOut({ alpha, delta }))).toEqual([59, 22, 11, 299]);
  });

  test('violates its bound as often as Beta(7, 244) says, over 2,000 cohorts', () => {
    const random = seededRandom(1);
    // Of uniform scores, the share below a threshold is the threshold.
    const rates = range(2000).map(() =>
      upperBound(
        range(250).map(() => [random()]),
        [],
        USUAL,
      ),
    );
    expect(mean(rates)).toBeCloseTo(7 / 251, 3);
    expect(Math.abs(mean(rates, (rate) => +(rate > 0.05)) - 0.0314)).toBeLessThan(0.01);
  });

  test('bounds a later class by the rows that no earlier threshold took', () => {
    const held = (taken) => range(250).map((row) => [+(row >= 250 - taken), row + 1]);
    expect(upperBound(held(0), [1], USUAL)).toBe(6);
    expect(upperBound(held(200), [1], USUAL)).toBe(4);
    // Too few are left, so the plain bound stands.
    expect(upperBound(held(248), [1], USUAL)).toBe(7);
  });

  test('gives a tie to the more severe class, and the same labels under any rising transform', () => {
    expect(
      [
        [1, 5],
        [0, 2],
        [0, 1],
      ].map((row) => labelAt(row, [1, 2])),
    ).toEqual([0, 1, 2]);
    const { rows } = gaussianSet([[0, 0]], [500], 1);
    const labelsUnder = (change) => {
      const all = rows.map((row) => row.map(change));
      const thresholds = thresholdsAtBounds([all.slice(0, 250), all.slice(250)], [USUAL, USUAL]);
      return all.map((row) => labelAt(row, thresholds));
    };
    expect(labelsUnder((value) => Math.exp(value))).toEqual(labelsUnder((value) => value));
  });

  test('lowers the first threshold where that over-calls less', () => {
    const first = range(250).map((row) => [row, 0]);
    // A first threshold of 3 or less takes the rows that hold the second one down.
    const second = range(250).map((row) => (row < 20 ? [3, -9] : [-1, 9]));
    const [held, tolerances] = [
      [first, second],
      [USUAL, USUAL],
    ];
    expect(thresholdsAtBounds(held, tolerances)).toEqual([6, -9]);
    expect(searchedThresholds(held, tolerances, [[], [[-1, 9]], [[-1, 0]]], [1, 1, 1])).toEqual([3, 9]);
  });

  test('claims a bound from 118 samples of each class but the mildest, and keeps it', () => {
    const sorterOf = (sizes) => fitted(hierarchicalNp, gaussianSet(SETTING_ONE, sizes, 1));
    expect(sorterOf([118, 117, 500]).bounds).toEqual(
      range(2).map(() => ({ ...USUAL, needed: 118, holds: false })),
    );
    const sorter = sorterOf([118, 118, 20]);
    expect(sorter.bounds.map(({ holds }) => holds)).toEqual([true, true]);
    // With the least of 59 held-out scores as its threshold, 1 in 60 is missed on average.
    const missed = range(100).map((seed) => {
      const own = fitted(hierarchicalNp, gaussianSet(SETTING_ONE.slice(0, 2), [118, 20], seed));
      return mean(own.sort(gaussianSet(SETTING_ONE, [300], 1000 + seed).rows), ({ label }) => label);
    });
    expect(mean(missed)).toBeCloseTo(1 / 60, 2);
  });

  test('fits its features on the scoring rows alone', () => {
    const seen = [];
    const featuresFrom = (rows) => seen.push(rows.length) && ((row) => row);
    fitted(hierarchicalNp, { ...gaussianSet(SETTING_ONE, [120, 120, 40], 1), featuresFrom });
    expect(seen).toEqual([160]);
  });

  test('rests on a logistic fit that finds the true log odds, whatever the sizes of the classes', () => {
    const { rows, labels } = gaussianSet([[1], [-1]], [1000, 4000], 1);
    const logitsOf = logistic(rows, labels, 2, 1e-6);
    expect([0, 1].map((x) => chancesOf(logitsOf([x]))[0])).toEqual(near([0.5, 1 / (1 + Math.exp(-2))], 1));
  });
});

describe('QuanDA', () => {
  const EXACT = { steps: 20_000, tolerance: 1e-9 };
  const random = seededRandom(1);
  const set = gaussianSet(
    [
      [0.7, 0.7, 0, 0, 0],
      [-0.7, -0.7, 0, 0, 0],
    ],
    [11, 94],
    1,
  );
  const targets = Float64Array.from(set.labels, (label) => 1 - label + random());
  const points = columnsOf(set.rows);

  test('meets the conditions of optimality, and has no weight from the highest penalty on', () => {
    const path = quantilePath(points, targets, 0.9, 0.01, EXACT);
    expect(path.solve(path.highest + 1e-12).w).toEqual([0, 0, 0, 0, 0]);
    expect(max(path.solve(0.98 * path.highest).w, Math.abs)).toBeGreaterThan(1e-6);
    const l1 = 0.2 * path.highest;
    const { w, b, slopes } = path.solve(l1);
    const residuals = set.rows.map((row, i) => targets[i] - b - dot(w, row));
    expect(sum(slopes)).toBeCloseTo(0, 5);
    const wanted = residuals.map((r, i) => (Math.abs(r) < 1e-6 ? slopes[i] : 0.9 - +(r < 0)));
    expect([...slopes]).toEqual(near(wanted, 6));
    const pulls = points.map((column, j) => dot(column, slopes) / 105 - 0.02 * w[j]);
    expect(pulls).toEqual(
      near(
        pulls.map((pull, j) => (w[j] ? l1 * Math.sign(w[j]) : pull)),
        6,
      ),
    );
    expect(max(pulls, Math.abs)).toBeLessThan(l1 + 1e-6);
    expect(residuals.filter((r) => r < -1e-6).length).toBeLessThanOrEqual(94.5);
    expect(residuals.filter((r) => r > 1e-6).length).toBeLessThanOrEqual(10.5);
  });

  test('finds the quantiles of a jittered label', () => {
    // In one half 5% are rare, and in the other 30%.
    const x = Float64Array.from(range(4000), (row) => +(row >= 2000));
    const z = x.map((half, row) => +(row % 20 < (half ? 6 : 1)) + random());
    const { w, b } = quantilePath([x], z, 0.9, 1e-9, { steps: 500, tolerance: 1e-4 }).solve(0);
    expect([b, b + w[0]]).toEqual(near([0.9474, 1.6667], 1));
  });

  test("tries levels around the majority's share, inside 0 and 1", () => {
    expect(quantileLevels(0.9, 3)).toEqual(near([0.85, 0.9, 0.95], 9));
    expect(max(quantileLevels(0.97, 11))).toBe(0.99);
  });

  test('does not over-call the rare class, and repeats with its seed', () => {
    const { rows, labels } = gaussianSet(
      [
        [0.7, 0.7, 0, 0, 0],
        [-0.7, -0.7, 0, 0, 0],
      ],
      [500, 500],
      2,
    );
    const [calls, again] = range(2).map(() => fitted(quanda, set, { jitters: 2 }).sort(rows));
    expect(again).toEqual(calls);
    for (const label of [0, 1])
      expect(
        mean(
          calls.filter((_, row) => labels[row] === label),
          (call) => +(call.label === label),
        ),
      ).toBeGreaterThan(0.7);
  });
});

describe('multi-level RankRC', () => {
  const { rows, labels } = gaussianSet(SETTING_ONE, [5, 7, 11], 1);
  // The last row ties with one of another class.
  rows[22] = rows[0];
  const [design, w] = [plainDesign(columnsOf(rows)), [0.4, -0.7]];

  test('equals the double loop over pairs, in value and gradient', () => {
    const gaps = cross(range(23), range(23))
      .filter(([i, j]) => labels[i] < labels[j])
      .map(([i, j]) => rows[i].map((value, k) => value - rows[j][k]));
    const loss = (z) => (z < 0 ? 0.5 - z : z < 1 ? (1 - z) ** 2 / 2 : 0);
    const slope = (z) => -Math.min(1, Math.max(0, 1 - z));
    const { value, gradient } = multilevelObjective(design, labels, 0)(w);
    expect(value).toBeCloseTo(
      mean(gaps, (gap) => loss(dot(gap, w))),
      12,
    );
    expect(gradient).toEqual(
      near(
        [0, 1].map((k) => mean(gaps, (gap) => slope(dot(gap, w)) * gap[k])),
        12,
      ),
    );
    expect(multilevelObjective(design, labels, 1)([0, 0]).value).toBeCloseTo(0.5, 12);
  });

  test('is RankRC with two levels, and is the same under a rising relabelling', () => {
    const summary = ({ value, gradient, curve }) => [value, ...gradient, ...curve([1, 2])];
    const at = (own) => summary(multilevelObjective(design, own, 0.1)(w));
    const lesson = {
      examples: design.part(range(5)),
      background: design.part(range(5, 23)),
      weights: new Float64Array(18).fill(1),
    };
    expect(at(labels.map((label) => +(label > 0)))).toEqual(near(summary(rankObjective(lesson, 0.1)(w)), 12));
    expect(at(labels.map((label) => 3 + label ** 3))).toEqual(at(labels));
  });

  test('counts a tie as half a pair in order', () => {
    expect(orderedShare([1, 1, 1], [0, 1, 2])).toBe(0.5);
    expect(orderedShare([3, 1, 2], [0, 1, 2])).toBeCloseTo(2 / 3, 12);
  });
});

test.each(TRIAGE_METHODS)('$id sorts three uneven classes, and takes a class of one sample', (method) => {
  const means = [
    [6, 1],
    [3, 0],
    [0, 0],
  ];
  const parameters = method === quanda ? { jitters: 2 } : {};
  const { rows, labels } = gaussianSet(means, [100, 100, 100], 2);
  const calls = fitted(method, gaussianSet(means, [8, 12, 30], 1), parameters).sort(rows);
  expect(mean(calls, ({ label }, row) => +(label === labels[row]))).toBeGreaterThan(0.8);
  expect(calls.map(({ chances }) => sum(chances))).toEqual(near(range(300).fill(1), 6));
  const lone = fitted(method, gaussianSet([means[0], means[2]], [1, 6], 1), parameters);
  expect(lone.sort([means[0], means[2]]).map(({ label }) => label)).toEqual([0, 1]);
});
