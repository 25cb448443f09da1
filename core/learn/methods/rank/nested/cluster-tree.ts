// Clusters as the connected parts of a nested one-class SVM's level sets (5.1.1).
import { min, range } from 'd3-array';
import { nearest } from '../../../../kernels/neighbours.ts';
import type { Points } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { depthsOf } from './depth.ts';
import type { Family } from './family.ts';

const NEIGHBOURS = 8;
/** A link is tried at this many places, its ends among them. */
const PROBES = 17;
/** Twice the solver's tolerance. */
const RIM = 2e-3;

/** A connected part of the sets, from the level where it stands alone up to where it splits or vanishes. */
export interface Cluster {
  level: number;
  /** The depth of its deepest point. */
  peak: number;
  /** Its points at `level`, in order. They include its children's. */
  members: number[];
  /** None, or at least two, the largest first. */
  children: Cluster[];
}

type Pair = [number, number];

/** Prim's shortest spanning tree, which bridges groups that are nobody's neighbours. */
function spanningPairs(points: Points): Pair[] {
  const count = countOf(points);
  const gaps = new Float64Array(count).fill(Infinity);
  const from = new Uint32Array(count);
  const waiting = range(1, count);
  const pairs: Pair[] = [];
  for (let latest = 0; waiting.length > 0;) {
    let closest = 0;
    for (let place = 0; place < waiting.length; place++) {
      const point = waiting[place];
      let gap = 0;
      for (const column of points) gap += (column[point] - column[latest]) ** 2;
      if (gap < gaps[point]) [gaps[point], from[point]] = [gap, latest];
      if (gaps[point] < gaps[waiting[closest]]) closest = place;
    }
    [latest] = waiting.splice(closest, 1);
    pairs.push([from[latest], latest]);
  }
  return pairs;
}

/** Straight links between near points, each with the highest level whose set holds all of it. The highest come first. */
function linksOf(family: Family, points: Points): { pair: Pair; level: number }[] {
  const count = Math.min(NEIGHBOURS + 1, countOf(points));
  const { indices } = nearest({ columns: points }, { columns: points }, { count });
  const near = Array.from(indices, (other, place): Pair => [Math.floor(place / count), other])
    .filter(([a, b]) => a !== b)
    .concat(spanningPairs(points));
  const pairs = [
    ...new Map(near.map((pair) => [`${Math.min(...pair)} ${Math.max(...pair)}`, pair])).values(),
  ];
  const probes = points.map((column) =>
    new Float64Array(pairs.length * PROBES).map((_, place) => {
      const [a, b] = pairs[Math.floor(place / PROBES)];
      const share = (place % PROBES) / (PROBES - 1);
      return (1 - share) * column[a] + share * column[b];
    }),
  );
  const depths = depthsOf(family, probes);
  return pairs
    .map((pair, link) => ({ pair, level: min(depths.subarray(link * PROBES, (link + 1) * PROBES))! }))
    .sort((a, b) => b.level - a.level);
}

/** Boundaries pass through support vectors, where the solver's last digits would decide whether a set is cut. */
export function widened(family: Family): Family {
  return { ...family, threshold: family.threshold * (1 - RIM) };
}

function sealed(clusters: readonly Cluster[], level: number): Cluster[] {
  return clusters
    .map((cluster) => ({ ...cluster, level, members: cluster.members.toSorted((a, b) => a - b) }))
    .sort((a, b) => b.members.length - a.members.length);
}

/**
 * The clusters of the loosest set, the largest first, each with those that it splits into. A part of under `leastSize`
 * points is no cluster, and a point in none is scattered. Time grows with the square of the number of points.
 */
export function clusterTree(fitted: Family, points: Points, leastSize = 10): Cluster[] {
  if (countOf(points) === 0) return [];
  const family = widened(fitted);
  const loosest = family.sets.at(-1)!.level;
  const depths = depthsOf(family, points);
  const partOf = Array.from(depths, (peak, point): Cluster => ({
    level: peak,
    peak,
    members: [point],
    children: [],
  }));
  for (const { pair, level } of linksOf(family, points)) {
    if (level < loosest) break;
    const [large, small] = pair
      .map((point) => partOf[point])
      .sort((a, b) => b.members.length - a.members.length);
    if (large === small) continue;
    if (small.members.length >= leastSize) large.children = sealed([large, small], level);
    large.peak = Math.max(large.peak, small.peak);
    for (const point of small.members) {
      large.members.push(point);
      partOf[point] = large;
    }
  }
  const roots = [...new Set(partOf)].filter(
    ({ members, peak }) => members.length >= leastSize && peak >= loosest,
  );
  return sealed(roots, loosest);
}
