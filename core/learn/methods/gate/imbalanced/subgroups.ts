// How many clusters some points form (Mun, Bang and Kim, Appendix D). Both statistics can answer 1.
import { deviation, extent, maxIndex, mean, range, sum } from 'd3-array';
import type { Random } from '../../../../math/random.ts';
import type { Points } from '../../../method.ts';
import { pick } from '../../../points.ts';
import { distancesFrom, kMeans } from '../../../solvers/k-means.ts';
import { mostSubgroups } from './spherical-mixture.ts';

const REFERENCE_SETS = 100;

/** log W(K), of the sum of squares within K clusters. It is finite even for identical points. */
function logScatter(points: Points, clusters: number, random: Random): number {
  const scatter = sum(kMeans(points, clusters, random), (members) => {
    const own = pick(points, members);
    return sum(
      distancesFrom(
        own,
        own.map((column) => sum(column) / column.length),
      ),
    );
  });
  return Math.log(Math.max(Number.MIN_VALUE, scatter));
}

/** The gap statistic: the least K with Gap(K) ≥ Gap(K + 1) − s(K + 1), or `most`. */
export function subgroupsByGap(points: Points, random: Random, most = mostSubgroups(points)): number {
  const box = points.map((column) => extent(column) as [number, number]);
  const references = range(REFERENCE_SETS).map(() =>
    box.map(([low, high]) => points[0].map(() => low + (high - low) * random())),
  );
  let before = -Infinity;
  for (let clusters = 1; clusters <= most; clusters++) {
    const logs = references.map((reference) => logScatter(reference, clusters, random));
    const gap = mean(logs)! - logScatter(points, clusters, random);
    if (before >= gap - deviation(logs)! * Math.sqrt(1 + 1 / REFERENCE_SETS)) return clusters - 1;
    before = gap;
  }
  return most;
}

/** The jump statistic: the K at which the distortion to the power −R rises most. */
export function subgroupsByJump(points: Points, random: Random, power = points.length / 2): number {
  const logs = range(mostSubgroups(points)).map((k) => logScatter(points, k + 1, random));
  // A common factor changes no jump's rank, and this one keeps high powers from overflowing.
  const transformed = logs.map((log) => Math.exp(-power * (log - Math.min(...logs))));
  return 1 + maxIndex(transformed, (value, k) => value - (k > 0 ? transformed[k - 1] : 0));
}
