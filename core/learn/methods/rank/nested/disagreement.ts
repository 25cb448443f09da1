// Ranking disagreement (5.6.3).
import { groups, max, min, range } from 'd3-array';
import type { Points } from '../../../method.ts';
import { depthsOf } from './depth.ts';
import type { Family } from './family.ts';

/** The share of points that the two rankings put on opposite sides of some other point. */
export function disagreementOf(one: ArrayLike<number>, other: ArrayLike<number>): number {
  const ties = groups(range(one.length), (point) => one[point])
    .sort(([a], [b]) => a - b)
    .map(([, tied]) => tied);
  const ambiguous = new Set<number>();
  let [highestBelow, lowestAbove] = [-Infinity, Infinity];
  for (const tied of ties) {
    for (const point of tied) if (other[point] < highestBelow) ambiguous.add(point);
    highestBelow = Math.max(
      highestBelow,
      max(tied, (point) => other[point])!,
    );
  }
  for (const tied of ties.toReversed()) {
    for (const point of tied) if (other[point] > lowestAbove) ambiguous.add(point);
    lowestAbove = Math.min(
      lowestAbove,
      min(tied, (point) => other[point])!,
    );
  }
  return ambiguous.size / Math.max(1, one.length);
}

export function rankingDisagreement(family: Family, points: Points): number {
  return disagreementOf(depthsOf(family, points, 'first'), depthsOf(family, points, 'last'));
}
