// Impulse denoising (Wang, Eqs. 4.3 to 4.6): a series is a smooth part, less a sparse repair, plus noise.
import { range } from 'd3-array';
import * as z from 'zod';
import { solvePositiveDefinite } from '../../../math/matrix.ts';
import type { QualityMethod } from '../../method.ts';
import {
  combined,
  emptyTable,
  gramOf,
  rowOf,
  scoresIn,
  tableOf,
  type Table,
} from '../../solvers/margin/table.ts';
import type { Costs, Slopes } from '../../solvers/path/problem.ts';
import { tracePath } from '../../solvers/path/trace.ts';
import { unmarkedMethod } from './unmarked.ts';

const VARIANTS = ['adaptive-lad', 'adaptive-ls', 'lad', 'ls'] as const;
export type Variant = (typeof VARIANTS)[number];

export interface Denoised {
  lambda: number;
  /** `x + repair` is the mended series. */
  repair: Float64Array;
  /** Of the basis. */
  coefficients: Float64Array;
}

/** The sizes of the least-squares residuals, and then of the coefficients. */
export function adaptiveWeights(x: Float64Array, basis: Table): Float64Array {
  const pulls = Array.from(combined(basis, x), (pull) => [pull]);
  const solved = solvePositiveDefinite(gramOf(basis), pulls);
  if (!solved) throw new RangeError('the basis has dependent columns');
  const coefficients = Float64Array.from(solved.flat());
  const residuals = scoresIn(basis, coefficients).map((fitted, bin) => x[bin] - fitted);
  return Float64Array.from([...residuals, ...coefficients], Math.abs);
}

/** The exact path, as λ falls from where nothing is fitted to `lowest`. */
export function impulsePath(x: Float64Array, basis: Table, variant: Variant, lowest: number): Denoised[] {
  const { count, width } = basis;
  const weights = variant.startsWith('adaptive')
    ? adaptiveWeights(x, basis)
    : new Float64Array(count + width).fill(1);
  // Each column is times its weight, so that all have one penalty and a weight of 0 holds its variable at 0.
  const table = emptyTable(count, count + width);
  for (let bin = 0; bin < count; bin++) {
    const row = rowOf(table, bin);
    row[bin] = -weights[bin];
    rowOf(basis, bin).forEach((value, j) => (row[count + j] = value * weights[count + j]));
  }
  const isSquared = variant.endsWith('ls');
  const loss: Slopes = isSquared ? [-Infinity, Infinity] : [-1, 1];
  const pulls = combined(
    { ...table, values: table.values.map(Math.abs) },
    x.map((value) => (isSquared ? 2 * Math.abs(value) : 1)),
  );
  const highest = Math.max(lowest, ...pulls) + 1;
  const costsAt = (lambda: number): Costs => ({
    rows: Array.from(x, () => loss),
    weights: Array.from(weights, (): Slopes => [-lambda, lambda]),
  });
  const problem = { table, targets: x, softness: isSquared ? 0.5 : 0, ridges: new Float64Array(table.width) };
  return Array.from(tracePath(problem, costsAt(highest), costsAt(lowest)), ({ at, w }) => {
    const values = w.map((value, k) => value * weights[k]);
    const lambda = lowest + (1 - at) * (highest - lowest);
    return { lambda, repair: values.subarray(0, count), coefficients: values.subarray(count) };
  });
}

function cosines(bins: number, components: number): Table {
  return tableOf(
    range(Math.min(components, bins >> 1)).map((k) =>
      new Float64Array(bins).map((_, bin) => Math.cos((Math.PI * k * (bin + 0.5)) / bins)),
    ),
  );
}

export const impulse: QualityMethod = unmarkedMethod({
  id: 'impulse',
  name: 'Impulse denoising',
  parameters: z.object({
    variant: z
      .enum(VARIANTS)
      .default('adaptive-lad')
      .describe('Absolute or squared loss, with or without weights'),
    lambda: z.number().min(0.01).max(100).default(1.2).describe('The penalty. A lower one repairs more bins'),
    components: z.int().min(1).max(30).default(6).describe('The cosines of which the smooth part is made'),
  }),
  flagSeries({ values }, { variant, lambda, components }) {
    const basis = cosines(values.length, components);
    const { repair, coefficients } = impulsePath(values, basis, variant, lambda).at(-1)!;
    // A long clog leaks into the smooth part, so it is the two together that are judged.
    return Uint8Array.from(scoresIn(basis, coefficients), (smooth, bin) =>
      Number(Math.abs(smooth - repair[bin]) > 1),
    );
  },
});
