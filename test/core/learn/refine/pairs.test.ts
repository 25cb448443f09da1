import { max, mean, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { descended, startFromPairs } from '../../../../core/learn/methods/refine/pair-descent.ts';
import { bestFor, boundAt, frozenAt, scoresOf } from '../../../../core/learn/methods/refine/pair-loss.ts';
import { hinge, solveBox } from '../../../../core/learn/solvers/margin/box-dual.ts';
import { rowOf, scoreAt, tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { seededRandom } from '../../../../core/math/random.ts';
import { dot } from '../../../../core/math/vector.ts';
import { clouds, columnsOf } from '../../../support/marks.ts';
import { EXACT, hingeAt, largestRise, listsOf } from './problems.ts';

const table = tableOf(clouds([2, -2].map((x) => ({ count: 8, centre: [x, 0] }))).points, 1);
const pairs = [
  [0, 1],
  [2, 9],
  [10, 11],
  [3, 12],
  [4, 5],
].map((rows) => ({ rows, same: rows[0] < 8 === rows[1] < 8 }));
const problemOf = (clusters) => ({
  table,
  clusters,
  pairs,
  free: [6, 7, 8, 13, 14, 15],
  lambda: 0.5,
  delta: 0.7,
});
const objectiveAt = (problem, planes) => boundAt(problem, frozenAt(problem, planes), planes).value;

function planesOf(clusters, seed) {
  const random = seededRandom(seed);
  return range(clusters).map(() => Float64Array.from(range(3), () => random() - 0.5));
}

function summedBest(planes, rows, together) {
  const chosen = bestFor(scoresOf(table, planes), planes.length, rows, together);
  return sum(rows, (row, end) => scoreAt(table, row, planes[chosen[end]]));
}

test('with two clusters a pair’s margin is the lesser of its scores, signed by their agreement', () => {
  const planes = planesOf(2, 1);
  for (const { rows } of pairs) {
    const [a, b] = rows.map((row) => scoreAt(table, row, planes[0]) - scoreAt(table, row, planes[1]));
    const margin = summedBest(planes, rows, true) - summedBest(planes, rows, false);
    expect(margin).toBeCloseTo(Math.sign(a * b) * Math.min(Math.abs(a), Math.abs(b)), 12);
  }
});

test.each([2, 3, 5])(
  'the objective for %d clusters is that of listing all assignments, in any order',
  (clusters) => {
    const [problem, planes] = [problemOf(clusters), planesOf(clusters, clusters)];
    const best = (rows, together) =>
      max(
        listsOf(planes, 2).filter(([a, b]) => (a === b) === together),
        (chosen) => sum(rows, (row, end) => scoreAt(table, row, chosen[end])),
      );
    const expected =
      sum(planes, (w) => (problem.lambda * dot(w, w)) / 2) +
      mean(pairs, ({ rows, same }) => hingeAt(best(rows, same) - best(rows, !same))) +
      problem.delta *
        mean(problem.free, (row) => {
          const scores = planes.map((w) => scoreAt(table, row, w));
          return mean(scores, (score) => hingeAt(max(scores) - score));
        });
    const swapped = { ...problem, pairs: pairs.map(({ same, rows }) => ({ same, rows: rows.toReversed() })) };
    expect(objectiveAt(problem, planes)).toBeCloseTo(expected, 12);
    expect(objectiveAt(swapped, planes.toReversed())).toBeCloseTo(expected, 12);
  },
);

test('no weights cost 1 + δ, a shift of all planes changes no loss, and a point cannot differ from itself', () => {
  const [problem, planes] = [{ ...problemOf(3), lambda: 0 }, planesOf(3, 1)];
  expect(
    objectiveAt(
      problem,
      planes.map((w) => w.map(() => 0)),
    ),
  ).toBeCloseTo(1.7, 12);
  expect(
    objectiveAt(
      problem,
      planes.map((w) => w.map((weight) => weight + 3)),
    ),
  ).toBeCloseTo(objectiveAt(problem, planes), 12);
  expect(
    objectiveAt({ ...problem, free: [], pairs: [{ same: false, rows: [2, 2] }] }, planes),
  ).toBeGreaterThanOrEqual(1);
});

test('the frozen function lies above the objective, which therefore never rises', () => {
  const problem = problemOf(3);
  let planes = planesOf(3, 1);
  const frozen = frozenAt(problem, planes);
  for (const other of range(2, 20).map((seed) => planesOf(3, seed)))
    expect(boundAt(problem, frozen, other).value).toBeGreaterThanOrEqual(objectiveAt(problem, other) - 1e-12);
  const values = range(5).map(() => {
    ({ planes } = descended(problem, frozenAt(problem, planes), planes, 200));
    return objectiveAt(problem, planes);
  });
  expect(largestRise(values)).toBeLessThan(1e-12);
  for (const k of range(3)) expect(sum(planes, (w) => w[k])).toBeCloseTo(0, 10);
});

test('the descent reaches the value that the dual solver finds', () => {
  // With two clusters and no pairs, the frozen problem is an SVM on the difference of the planes.
  const problem = { ...problemOf(2), pairs: [], free: range(16), lambda: 0.1 };
  const start = planesOf(2, 3);
  const frozen = frozenAt(problem, start);
  const cost = problem.delta / (16 * problem.lambda);
  const terms = frozen.free.map((cluster, row) => hinge(row, 1 - 2 * cluster, cost));
  const expected = (problem.lambda / 2) * solveBox(table, terms, EXACT).value + problem.delta / 2;
  expect(descended(problem, frozen, start, 3000).value).toBeCloseTo(expected, 3);
});

test('the start survives a singular scatter, and needs both kinds of pair', () => {
  const flat = tableOf(columnsOf(range(16).map((row) => [rowOf(table, row)[0], 0, 0])), 1);
  const [first] = startFromPairs({ ...problemOf(2), table: flat });
  expect(Math.abs(first[0]) / Math.hypot(...first)).toBeCloseTo(1, 9);
  expect(startFromPairs({ ...problemOf(2), pairs: pairs.filter(({ same }) => same) })).toBeNull();
  expect(startFromPairs(problemOf(4))).toBeNull();
});
