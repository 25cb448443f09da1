// Gaps that run aslant, as between single cells and doublets, which no upright box can follow.
import { mean, range } from 'd3-array';
import { dot } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { thinnedTo } from '../../points.ts';

const PROBES = 200;
const MOST_SLANTS = 2;
/** Fewer marks line up by chance. */
const FEWEST_MARKS = 5;
const LEAST_VARIANCE = 0.02;
/** Fisher's ratio for a pair of features must be this high, and this many times the sum of their own. */
const LEAST_RATIO = 6;
const LEAST_GAIN = 2;

export interface Slant {
  features: [number, number];
  weights: [number, number];
}

/** Fisher's direction in those pairs of features that part two sets of marks far better together than alone. */
export function slantsBetween(own: Points, rivals: Points): Slant[] {
  if ([own, rivals].some(([{ length }]) => length < FEWEST_MARKS)) return [];
  const sets = [own, rivals].map((points) =>
    thinnedTo(points, PROBES).map((column) => {
      const centre = mean(column)!;
      return { centre, offsets: column.map((value) => (value - centre) / Math.sqrt(column.length - 1)) };
    }),
  );
  const scatter = (a: number, b: number): number => mean(sets, (set) => dot(set[a].offsets, set[b].offsets))!;
  const variances = range(own.length).map((k) => scatter(k, k) + LEAST_VARIANCE);
  const gaps = range(own.length).map((k) => sets[0][k].centre - sets[1][k].centre);
  return range(own.length)
    .flatMap((a) =>
      range(a).flatMap((b) => {
        const shared = scatter(a, b);
        const determinant = variances[a] * variances[b] - shared ** 2;
        const weights: Slant['weights'] = [
          (variances[b] * gaps[a] - shared * gaps[b]) / determinant,
          (variances[a] * gaps[b] - shared * gaps[a]) / determinant,
        ];
        const ratio = dot(weights, [gaps[a], gaps[b]]);
        const alone = gaps[a] ** 2 / variances[a] + gaps[b] ** 2 / variances[b];
        const slant: Slant = { features: [a, b], weights };
        return ratio > Math.max(LEAST_RATIO, LEAST_GAIN * alone) ? [{ slant, ratio }] : [];
      }),
    )
    .sort((a, b) => b.ratio - a.ratio)
    .slice(0, MOST_SLANTS)
    .map(({ slant }) => slant);
}

export function along(points: Points, { features: [a, b], weights }: Slant): Float64Array {
  return points[a].map((value, point) => weights[0] * value + weights[1] * points[b][point]);
}
