// Parts and summaries of points on two sides.
import { deviation, mean, range } from 'd3-array';
import type { Contrast, Points } from '../../method.ts';
import { pick } from '../../points.ts';

export function onFeatures({ points, y }: Contrast, features: readonly number[]): Contrast {
  return { y, points: features.map((l) => points[l]) };
}

export function partOf({ points, y }: Contrast, rows: readonly number[]): Contrast {
  return { points: pick(points, rows), y: Int8Array.from(rows, (row) => y[row]) };
}

export const sidesOf = (y: Int8Array): number[][] =>
  [1, -1].map((sign) => range(y.length).filter((i) => y[i] === sign));

/** For each feature, the mean of the first class less that of the second, in the spread of an even mix of the two. */
export function shiftsOf({ points, y }: Contrast): number[] {
  const [inside, outside] = sidesOf(y).map((rows) => pick(points, rows));
  return points.map((_, l) => {
    const shift = mean(inside[l])! - mean(outside[l])!;
    return (
      shift / Math.hypot(Math.hypot(deviation(inside[l])!, deviation(outside[l])!) / Math.SQRT2, shift / 2) ||
      0
    );
  });
}

export function standardisedOn(known: Points, points: Points): Points {
  return points.map((column, l) => {
    const centre = mean(known[l])!;
    const spread = deviation(known[l])!;
    return column.map((value) => (value - centre) / (spread > 1e-9 ? spread : 1));
  });
}
