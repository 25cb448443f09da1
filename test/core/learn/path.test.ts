import { pairs, range, sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import type { Points } from '../../../core/learn/method.ts';
import { pick } from '../../../core/learn/points.ts';
import { valuesOn, type Plane } from '../../../core/learn/solvers/linear/plane.ts';
import { combined, scoresIn, tableOf } from '../../../core/learn/solvers/margin/table.ts';
import { marginCosts, marginProblem, planeAtL1 } from '../../../core/learn/solvers/path/elastic-net.ts';
import type { Costs, PathProblem, Slopes } from '../../../core/learn/solvers/path/problem.ts';
import {
  drsvmPath,
  drsvmPathOverL2,
  hhsvmPath,
  planeAtL2,
} from '../../../core/learn/solvers/path/svm-paths.ts';
import { tracePath } from '../../../core/learn/solvers/path/trace.ts';
import { cSvc } from '../../../core/learn/solvers/svm/classify.ts';
import { valuesOf } from '../../../core/learn/solvers/svm/machine.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { clamp, dot } from '../../../core/math/vector.ts';
import { drawWang, WANG_SETS } from '../../support/wang-sets.ts';

type Classes = { points: Points; y: Int8Array };

const draw = (sizes: [number, number], features: number): Classes =>
  drawWang(WANG_SETS.A, sizes, features, seededRandom(features));
const [balanced, unbalanced] = [draw([20, 20], 6), draw([31, 12], 7)];
const twice = [...range(43), ...range(0, 43, 2)];
const CASES: Record<string, Classes> = {
  balanced,
  unbalanced,
  'more features than points': draw([9, 7], 40),
  'duplicated rows': {
    points: pick(unbalanced.points, twice),
    y: Int8Array.from(twice, (i) => unbalanced.y[i]),
  },
  'duplicated and constant columns': {
    ...balanced,
    points: [...balanced.points, balanced.points[0], new Float64Array(40), new Float64Array(40).fill(2)],
  },
  'ties everywhere': { ...unbalanced, points: unbalanced.points.map((column) => column.map(Math.sign)) },
  'one point in a class': draw([1, 12], 3),
};

const hinges = ({ points, y }: Classes, plane: Plane): number =>
  sum(valuesOn(plane, points), (f, i) => Math.max(0, 1 - y[i] * f));
const objective = (set: Classes, plane: Plane, l1: number, l2: number): number =>
  hinges(set, plane) + sum(plane.w, (w) => (l2 / 2) * w * w + l1 * Math.abs(w));

/** The worst breach of optimality, at kinks and midway between them, of a problem whose losses have corners. */
function worstBreach(problem: PathProblem, from: Costs, to: Costs): number {
  const kinks = [...tracePath(problem, from, to)];
  const middles = pairs(kinks, (a, b) => ({
    at: (a.at + b.at) / 2,
    w: a.w.map((w, j) => (w + b.w[j]) / 2),
    duals: a.duals.map((dual, i) => (dual + b.duals[i]) / 2),
  }));
  expect([kinks[0].at, kinks.at(-1)!.at]).toEqual([0, 1]);
  const breaches = [...kinks, ...middles].flatMap(({ at, w, duals }) => {
    const breach = (start: Slopes, end: Slopes, value: number, slope: number): number => {
      const [low, high] = start.map((limit, k) => (limit === end[k] ? limit : limit + at * (end[k] - limit)));
      return Math.abs(slope - clamp(slope + value, low, high));
    };
    return [
      ...scoresIn(problem.table, w).map((f, i) =>
        breach(from.rows[i], to.rows[i], problem.targets[i] - f, duals[i]),
      ),
      ...combined(problem.table, duals).map((pull, j) =>
        breach(from.weights[j], to.weights[j], w[j], pull - problem.ridges[j] * w[j]),
      ),
    ];
  });
  return breaches.reduce((worst, breach) => Math.max(worst, breach));
}

describe.each(Object.entries(CASES))('%s', (_, set) => {
  const { points, y } = set;

  test.each([
    [1, 2],
    [0.1, 0.2],
    [0, 1],
  ])('HHSVM is optimal at every kink and midpoint, with l2 %d and delta %d', (l2, delta) => {
    const path = hhsvmPath(points, y, l2, { delta });
    const places = [...path.map(({ l1 }) => l1), ...pairs(path, (a, b) => (a.l1 + b.l1) / 2), 1000];
    const breaches = places.flatMap((l1) => {
      const plane = planeAtL1(path, l1);
      const slopes = valuesOn(plane, points).map((f, i) => -y[i] * clamp((1 - y[i] * f) / delta, 0, 1));
      const onWeights = plane.w.map((w, j) => {
        const g = dot(slopes, points[j]) + l2 * w;
        return Math.abs(w) > 1e-12 ? Math.abs(g + l1 * Math.sign(w)) : Math.abs(g) - l1;
      });
      return [Math.abs(sum(slopes)), ...onWeights];
    });
    expect(Math.max(...breaches)).toBeLessThan(1e-10);
    expect(path.at(-1)!.l1).toBe(0);
  });

  test.each([30, 0.5, 0])('DrSVM is optimal at every kink and midpoint, with l2 %d', (l2) => {
    const problem = marginProblem(points, y, l2, 0);
    const [from, to] = [100, 0].map((l1) => marginCosts(problem, l1, () => 1));
    expect(worstBreach(problem, from, to)).toBeLessThan(1e-9);
  });

  test('the two paths of DrSVM agree', () => {
    for (const l1 of [0, 0.7, 4]) {
      const overL2 = drsvmPathOverL2(points, y, l1, [1000, 0.05]);
      for (const l2 of [200, 3, 0.05]) {
        const [one, other] = [planeAtL1(drsvmPath(points, y, l2), l1), planeAtL2(overL2, l2)];
        one.w.forEach((w, j) => expect(other.w[j]).toBeCloseTo(w, 7));
        expect(objective(set, other, l1, l2)).toBeCloseTo(objective(set, one, l1, l2), 7);
      }
    }
  });

  test('DrSVM ends at the linear SVM, and HHSVM tends to DrSVM', () => {
    const path = drsvmPath(points, y, 2);
    const machine = cSvc(set, { kind: 'linear' }, 1 / 2, { tolerance: 1e-7 });
    const [ours, theirs] = [valuesOn(path.at(-1)!.plane, points), valuesOf(machine, points)];
    ours.forEach((f, i) => expect(f - ours[0]).toBeCloseTo(theirs[i] - theirs[0], 3));
    const rounded = planeAtL1(hhsvmPath(points, y, 2, { delta: 1e-4 }), 1);
    planeAtL1(path, 1).w.forEach((w, j) => expect(rounded.w[j]).toBeCloseTo(w, 3));
  });
});

test.each([hhsvmPath, drsvmPath])('like columns get like weights (%#)', (pathOf) => {
  const near = balanced.points[0].map((x, i) => x + 0.01 * Math.sin(i));
  const reach = sum(near, (x, i) => Math.abs(x - balanced.points[0][i])) / 3;
  for (const { plane } of pathOf([balanced.points[0], near, ...balanced.points], balanced.y, 3)) {
    expect(plane.w[2]).toBeCloseTo(plane.w[0], 10);
    expect(Math.abs(plane.w[1] - plane.w[0])).toBeLessThanOrEqual(reach);
  }
});

test('a cost of 2 counts a point twice, and a path can end early', () => {
  const { points, y } = CASES['duplicated rows'];
  const costs = range(43).map((i) => 2 - (i % 2));
  const weighted = drsvmPath(unbalanced.points, unbalanced.y, 1, { costs, lowestL1: 2 }).at(-1)!;
  expect(weighted.l1).toBe(2);
  planeAtL1(drsvmPath(points, y, 1), 2).w.forEach((w, j) => expect(weighted.plane.w[j]).toBeCloseTo(w, 8));
  const { plane } = hhsvmPath(points, y, 1, { mostFeatures: 2 }).at(-1)!;
  expect(plane.w.filter(Boolean)).toHaveLength(3);
});

test('the engine follows absolute losses with weights that are not negative', () => {
  const [targets, ...columns] = CASES['ties everywhere'].points;
  const problem = { table: tableOf(columns, 1), targets, softness: 0, ridges: new Float64Array(7) };
  const [from, to] = [50, 0].map((price): Costs => ({
    rows: range(43).map(() => [-1, 1]),
    weights: [...columns.map((): Slopes => [-Infinity, price]), [0, 0]],
  }));
  expect(worstBreach(problem, from, to)).toBeLessThan(1e-9);
});
