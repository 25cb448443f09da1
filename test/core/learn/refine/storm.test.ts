import { max, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { laplacianOf, smoothestOn } from '../../../../core/learn/methods/refine/laplacian.ts';
import { fitOnSpectrum, learnSpectrum } from '../../../../core/learn/methods/refine/storm.ts';
import { scoresIn } from '../../../../core/learn/solvers/margin/table.ts';
import { principalAxes } from '../../../../core/math/matrix.ts';
import { clouds } from '../../../support/marks.ts';
import { EXACT, largestGap, largestRise } from './problems.ts';

const [VECTORS, BOUND] = [4, 1.05];
const cloudsAt = (reach) => clouds([reach, -reach].map((x) => ({ count: 25, centre: [x, 0] }))).points;
const table = smoothestOn(laplacianOf(cloudsAt(1.2), 5), VECTORS);
const known = range(0, 50, 5).map((row) => ({ row, sign: row < 25 ? 1 : -1, cost: 1 }));
const sides = { table, known, unknown: [] };
const scoresOf = ({ v }) => scoresIn(table, v).map((score) => score + v[VECTORS]);
const reachOf = (fit) => max(known, ({ row }) => Math.abs(scoresOf(fit)[row]));
const learned = learnSpectrum(sides, BOUND, 200, EXACT);

test('a graph in pieces is joined, so only the constant function is perfectly smooth', () => {
  const laplacian = laplacianOf(cloudsAt(20), 5);
  expect(principalAxes(laplacian).filter(({ value }) => value < 1e-9)).toHaveLength(1);
  expect(smoothestOn(laplacian, 1).values.every((value) => Math.abs(Math.abs(value) - 1) < 1e-8)).toBe(true);
});

test('the spectrum adds up to 1, and falls from its second weight on', () => {
  expect(sum(learned.spectrum)).toBeCloseTo(1, 12);
  expect(largestRise(learned.spectrum.slice(1))).toBeLessThanOrEqual(0);
});

test('a new fit on the learned kernel gives the same scores, within the bound', () => {
  const again = fitOnSpectrum(sides, learned.spectrum, BOUND, EXACT);
  expect(largestGap(scoresOf(again), scoresOf(learned))).toBeLessThan(1e-5);
  expect(reachOf(learned)).toBeCloseTo(BOUND, 5);
  expect(reachOf(learnSpectrum(sides, Infinity, 50, EXACT))).toBeGreaterThan(BOUND);
});

test('no ordered spectrum on a grid does better, the even one among them', () => {
  const grid = range(13).flatMap((a) =>
    range(a + 1).flatMap((b) =>
      range(b + 1).flatMap((c) => (a + b + c <= 12 ? [[12 - a - b - c, a, b, c]] : [])),
    ),
  );
  const values = grid.map(
    (parts) =>
      fitOnSpectrum(
        sides,
        Float64Array.from(parts, (part) => part / 12),
        BOUND,
        EXACT,
      ).value,
  );
  expect(learned.value).toBeLessThan(Math.min(...values) + 1e-3);
  expect(learned.value).toBeGreaterThan(0.95 * Math.min(...values));
});

test('the order costs something: weights free of it do at least as well', () => {
  let free = learned;
  for (let round = 0; round < 200; round++) {
    const sizes = free.v.subarray(0, VECTORS).map((weight) => Math.abs(weight) + 1e-6);
    free = fitOnSpectrum(
      sides,
      sizes.map((size) => size / sum(sizes)),
      BOUND,
      EXACT,
    );
  }
  expect(free.value).toBeLessThanOrEqual(learned.value);
  expect(largestRise(free.spectrum.slice(1))).toBeGreaterThan(0);
});
