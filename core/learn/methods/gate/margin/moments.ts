// A class as an upright Gaussian: enough to tell which classes, features and points matter to a boundary.
import { mean, sum } from 'd3-array';
import type { Points } from '../../../method.ts';
import { countOf } from '../../../points.ts';

/** In spreads, squared. Events piled on a limit have no variance at all. */
const LEAST_VARIANCE = 0.05 ** 2;

export interface Moments {
  means: number[];
  variances: number[];
}

export function momentsOf(points: Points): Moments {
  const means = points.map((column) => mean(column)!);
  const variances = points.map(
    (column, k) => LEAST_VARIANCE + mean(column, (value) => (value - means[k]) ** 2)!,
  );
  return { means, variances };
}

/** Bhattacharyya's distance on each feature. */
export function distancesBetween(a: Moments, b: Moments): number[] {
  return a.means.map((own, k) => {
    const both = a.variances[k] + b.variances[k];
    const unevenness = both / (2 * Math.sqrt(a.variances[k] * b.variances[k]));
    return (own - b.means[k]) ** 2 / (4 * both) + Math.max(0, Math.log(unevenness)) / 2;
  });
}

export function distanceBetween(a: Moments, b: Moments): number {
  return sum(distancesBetween(a, b));
}

/** The places of the points, from the one most like the other class to the one most like their own. */
export function nearestFirst(points: Points, own: Moments, other: Moments): Uint32Array {
  const odds = new Float64Array(countOf(points));
  points.forEach((column, k) => {
    const home = own.means[k];
    const away = other.means[k];
    const near = 1 / own.variances[k];
    const far = 1 / other.variances[k];
    for (let point = 0; point < odds.length; point++)
      odds[point] += far * (column[point] - away) ** 2 - near * (column[point] - home) ** 2;
  });
  return Uint32Array.from(odds.keys()).sort((a, b) => odds[a] - odds[b]);
}
