// Two-step kernel regression (Wang, ch. 5): fit on a sum of kernels, then weigh each kernel's part anew.
import { least, range, sum } from 'd3-array';
import * as z from 'zod';
import { gather, project } from '../../../kernels/columns.ts';
import type { Points, QualityMethod, Series } from '../../method.ts';
import { pick } from '../../points.ts';
import { gaussianSpace } from '../../solvers/margin/feature-space.ts';
import { combined, partOf, scoresIn, tableOf, type Table } from '../../solvers/margin/table.ts';
import type { Costs, Slopes } from '../../solvers/path/problem.ts';
import { tracePath } from '../../solvers/path/trace.ts';
import { epsilonSvr } from '../../solvers/svm/regression.ts';
import { unmarkedMethod } from './unmarked.ts';

/** Of the kernels, as shares of the run. */
const WIDTHS = [0.3, 0.1, 0.03];
/** One bin in this many is held out, to choose a place on the path. */
const HELD_OUT = 4;
/** A bin this many standard deviations off the fit is too brief a disturbance for any kernel. */
const STRAY = 4;

export interface Blend {
  /** Of each part. None is negative, and their sum is the paper's C. */
  shares: number[];
  offset: number;
}

/** Step 1. Each kernel is given by its features. It learns from the rows `learned`, and gives each part at all rows. */
export function kernelParts(
  kernels: readonly Table[],
  y: Float64Array,
  learned: number[],
  lambda: number,
): Points {
  const points = kernels.flatMap(({ values, width }) =>
    range(width).map((j) => Float64Array.from(learned, (row) => values[row * width + j])),
  );
  const { support, weights } = epsilonSvr(
    { points, targets: gather(y, learned) },
    { kind: 'linear' },
    1 / lambda,
    0,
  );
  const rows = support.map((place) => learned[place]);
  return kernels.map((table) => scoresIn(table, combined(partOf(table, rows), weights)));
}

/** Step 2: the kinks of the exact path as C grows from 0, between which it is linear. */
export function blendPath(parts: Points, y: Float64Array): Blend[] {
  const table = tableOf(parts, 1);
  const costsAt = (price: number): Costs => ({
    rows: Array.from(y, (): Slopes => [-1, 1]),
    weights: [...parts.map((): Slopes => [-Infinity, price]), [0, 0]],
  });
  const highest = Math.max(...parts.map((part) => sum(part, Math.abs))) + 1;
  const problem = { table, targets: y, softness: 0, ridges: new Float64Array(table.width) };
  return Array.from(tracePath(problem, costsAt(highest), costsAt(0)), ({ w }) => ({
    shares: Array.from(w.subarray(0, -1)),
    offset: w[parts.length],
  }));
}

function flagSeries({ values, noise }: Series, { lambda }: { lambda: number }): Uint8Array {
  const bins = range(values.length);
  const places = [Float64Array.from(bins, (bin) => bin / bins.length)];
  const kernels = WIDTHS.map((width) => gaussianSpace(places, [1 / width], bins.length, 0).tableOf(places));
  const [held, learned] = [true, false].map((isHeld) =>
    bins.filter((bin) => (bin % HELD_OUT === 1) === isHeld),
  );
  const parts = kernelParts(kernels, values, learned, lambda);
  const fits = blendPath(pick(parts, learned), gather(values, learned)).map(({ shares, offset }) =>
    project(parts, shares, offset),
  );
  const best = least(fits, (fit) => sum(held, (bin) => Math.abs(values[bin] - fit[bin])))!;
  return Uint8Array.from(values, (value, bin) =>
    Number(Math.abs(Math.abs(value - best[bin]) > STRAY * noise ? value : best[bin]) > 1),
  );
}

export const twoStepSvr: QualityMethod = unmarkedMethod({
  id: 'two-step-svr',
  name: 'Two-step kernel support vector regression',
  parameters: z.object({
    lambda: z
      .number()
      .min(0.01)
      .max(1e3)
      .default(1)
      .describe('The penalty of the first step. A higher one smooths more'),
  }),
  flagSeries,
});
