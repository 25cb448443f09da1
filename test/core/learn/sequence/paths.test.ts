import { cross, median, min, pairs, range, sum } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { project } from '../../../../core/kernels/columns.ts';
import { adaptiveWeights, impulsePath } from '../../../../core/learn/methods/quality/impulse.ts';
import { blendPath, kernelParts } from '../../../../core/learn/methods/quality/two-step-svr.ts';
import { combined, rowOf, scoresIn, tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { inverseOf } from '../../../../core/math/matrix.ts';
import { dot } from '../../../../core/math/vector.ts';
import { normalColumns, normalOf, plantedSpikes } from '../../../support/sequences.ts';

/** Where any three of the planes `row·w = target` meet. A linear programme has its optimum at one of them. */
function corners(planes) {
  const places = range(planes.length);
  return cross(places, places, places)
    .filter(([i, j, k]) => i < j && j < k)
    .flatMap((three) => {
      const inverse = inverseOf(three.map((k) => planes[k].row));
      return inverse
        ? [
            inverse.map((row) =>
              dot(
                row,
                three.map((k) => planes[k].target),
              ),
            ),
          ]
        : [];
    });
}
const planesOf = (table, targets) =>
  Array.from(targets, (target, k) => ({ row: [...rowOf(table, k)], target }));
const AXES = range(3).map((j) => ({ row: range(3).map((k) => Number(j === k)), target: 0 }));

describe('impulse denoising', () => {
  const { x, basis } = plantedSpikes(1, 15, 3);
  const residualsOf = (coefficients) => scoresIn(basis, coefficients).map((smooth, bin) => x[bin] - smooth);
  const adaptive = adaptiveWeights(x, basis);

  it.each([
    ['ls', adaptive.map(() => 1)],
    ['adaptive-ls', adaptive],
  ])('%s shrinks each residual, at every kink', (variant, weights) => {
    const path = impulsePath(x, basis, variant, 0.1);
    expect(path.length).toBeGreaterThan(5);
    for (const { lambda, repair, coefficients } of path) {
      const residuals = residualsOf(coefficients);
      residuals.forEach((residual, bin) =>
        expect(repair[bin]).toBeCloseTo(
          -Math.sign(residual) * Math.max(0, Math.abs(residual) - lambda / weights[bin] / 2),
          8,
        ),
      );
      combined(
        basis,
        residuals.map((residual, bin) => 2 * (residual + repair[bin])),
      ).forEach((pull, j) => {
        const limit = lambda / weights[15 + j];
        expect(
          coefficients[j] === 0
            ? Math.max(0, Math.abs(pull) - limit)
            : pull - Math.sign(coefficients[j]) * limit,
        ).toBeCloseTo(0, 8);
      });
    }
  });

  it('adaptive LAD solves its linear programme at every kink', () => {
    const candidates = corners([...planesOf(basis, x), ...AXES]);
    const path = impulsePath(x, basis, 'adaptive-lad', 0.1);
    expect(path.length).toBeGreaterThan(10);
    for (const { lambda, repair, coefficients } of path) {
      const penaltyOf = (values, first) =>
        lambda * sum(values, (value, k) => Math.abs(value) / adaptive[first + k]);
      const best = min(
        candidates,
        (b) =>
          sum(
            residualsOf(Float64Array.from(b)),
            (residual, bin) => Math.min(1, lambda / adaptive[bin]) * Math.abs(residual),
          ) + penaltyOf(b, 15),
      );
      const loss = sum(residualsOf(coefficients), (residual, bin) => Math.abs(residual + repair[bin]));
      expect(loss + penaltyOf(repair, 0) + penaltyOf(coefficients, 15)).toBeCloseTo(best, 7);
    }
  });

  it.each([
    ['adaptive-lad', 2, (bin) => adaptive[bin] > 2],
    ['lad', 1.1, () => false],
    ['lad', 0.9, () => true],
  ])('%s at %f repairs a point wholly or not at all', (variant, lambda, isRepaired) => {
    const { repair, coefficients } = impulsePath(x, basis, variant, lambda).at(-1);
    residualsOf(coefficients).forEach((residual, bin) =>
      expect(repair[bin]).toBeCloseTo(isRepaired(bin) ? -residual : 0, 8),
    );
  });

  it.each([1, 2, 3])('adaptive LAD repairs exactly the 24 planted spikes of draw %i', (seed) => {
    const planted = plantedSpikes(seed);
    const { repair } = impulsePath(planted.x, planted.basis, 'adaptive-lad', 4).at(-1);
    expect(range(120).filter((bin) => repair[bin] !== 0)).toEqual(planted.spikes);
  });

  it('holds at zero what has no weight', () => {
    const { repair, coefficients } = impulsePath(new Float64Array(15), basis, 'adaptive-lad', 1).at(-1);
    expect(sum([...repair, ...coefficients], Math.abs)).toBe(0);
  });
});

describe('two-step regression', () => {
  it.each([11, 12])(
    'starts at the median of %i points, and solves its linear programme at every kink',
    (count) => {
      const [first, second, noise] = normalColumns(count, 3, normalOf(count));
      const [parts, y] = [[first, second], project([first, second, noise], [1, 0.6, 0.4], 3)];
      const lossOf = (shares, offset) =>
        sum(project(parts, shares, offset), (fit, k) => Math.abs(y[k] - fit));
      const kinks = blendPath(parts, y).map(({ shares, offset }) => ({
        C: sum(shares),
        loss: lossOf(shares, offset),
      }));
      expect(kinks[0].C).toBe(0);
      expect(kinks[0].loss).toBeCloseTo(lossOf([0, 0], median(y)), 9);
      const distinct = kinks.filter(({ C }, k) => k === 0 || C > kinks[k - 1].C + 1e-9);
      expect(distinct.length).toBeGreaterThan(3);
      for (const { C, loss } of distinct) {
        const allowed = corners([
          ...planesOf(tableOf(parts, 1), y),
          ...AXES,
          { row: [1, 1, 0], target: C },
        ]).filter(([a, b]) => Math.min(a, b) > -1e-9 && a + b < C + 1e-9);
        expect(loss).toBeCloseTo(
          min(allowed, ([a, b, offset]) => lossOf([a, b], offset)),
          6,
        );
      }
      const slopes = pairs(distinct, (before, after) => (after.loss - before.loss) / (after.C - before.C));
      expect(slopes.at(-1)).toBeLessThan(1e-9);
      for (const [before, after] of pairs(slopes)) expect(after).toBeGreaterThan(before - 1e-7);
    },
  );

  it('ends at shares of 1 when the first step interpolates', () => {
    const normal = normalOf(4);
    const [y] = normalColumns(15, 1, normal);
    const parts = kernelParts(
      range(3).map(() => tableOf(normalColumns(15, 10, normal))),
      y,
      range(15),
      0.01,
    );
    for (const share of blendPath(parts, y).at(-1).shares) expect(share).toBeCloseTo(1, 2);
  });
});
