// A sample's points at three degrees of blur. A blurred component reaches a population that has moved by more than its width.
import { range, sum } from 'd3-array';
import type { Cells } from './mixture.ts';

/** Bins with less than this share of the points cost time and change nothing. */
const NEGLIGIBLE = 2e-5;

interface Level {
  cells: Cells;
  /** The variance that the blur adds, and that must be added to the components too, or they would seem to contract. */
  widening: number;
}

export type Pyramid = Record<'coarse' | 'medium' | 'sharp', Level>;

/** Spreads each point into a Gaussian of standard deviation `width`, on a grid as coarse as that allows. */
function blurred({ x, y, count, blur }: Cells, width: number): Level {
  const bins = Math.ceil(0.8 / width);
  const centre = (bin: number): number => (bin + 0.5) / bins;
  const kernels = new Map<number, { bin: number; share: number }[]>();
  for (const place of new Set([...x, ...y])) {
    const near = range(bins).filter((bin) => Math.abs(centre(bin) - place) < 3.5 * width);
    const heights = near.map((bin) => Math.exp(-(((centre(bin) - place) / width) ** 2) / 2));
    kernels.set(
      place,
      near.map((bin, k) => ({ bin, share: heights[k] / sum(heights) })),
    );
  }
  const grid = new Float64Array(bins * bins);
  for (let cell = 0; cell < count.length; cell++) {
    const columns = kernels.get(x[cell])!;
    for (const row of kernels.get(y[cell])!)
      for (const { bin, share } of columns) grid[row.bin * bins + bin] += count[cell] * row.share * share;
  }
  const least = NEGLIGIBLE * sum(count);
  const filled = range(grid.length).filter((bin) => grid[bin] > least);
  const cells = {
    x: Float64Array.from(filled, (bin) => centre(bin % bins)),
    y: Float64Array.from(filled, (bin) => centre(Math.floor(bin / bins))),
    count: Float64Array.from(filled, (bin) => grid[bin]),
    blur,
  };
  return { cells, widening: width ** 2 };
}

export function pyramidOf(cells: Cells): Pyramid {
  return { coarse: blurred(cells, 0.05), medium: blurred(cells, 0.02), sharp: { cells, widening: 0 } };
}
