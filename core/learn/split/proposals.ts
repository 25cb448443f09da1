// No objective can choose its own balance, so a search is run under several, on two samples.
import { range } from 'd3-array';
import { evenlySpaced, type Random } from '../../math/random.ts';
import { dot, type Vector } from '../../math/vector.ts';
import { gaussianSpace, linearSpace } from '../margin/feature-space.ts';
import type { Points } from '../method.ts';
import { kMeans } from '../mixture/k-means.ts';
import { countOf, pick, thinnedTo } from '../points.ts';
import type { Labelling, Search } from './task.ts';

const SEARCHED = 360;
const CELLS = 24;
const CELL_POINTS = 2000;
/** The least share of a group. A search with a low limit misses an even split, and the reverse. */
const LIMITS = [0.3, 0.1, 0.03];
/** Landmarks beyond those that span the planes. */
const LANDMARKS = 12;

export interface Proposal {
  /** From the mean of one group to that of another. */
  difference: Vector;
  /** The share of the points in the second. */
  share: number;
}

export interface Searching {
  search: Search;
  /** Whether it can make more than two groups at once. */
  isMultiClass: boolean;
  /** Of a Gaussian kernel, or 0 for a linear one. */
  width: number;
  random: Random;
}

/** About as many points from each region, so that a rare group weighs more. */
function flattened(points: Points, random: Random): Points {
  const pool = thinnedTo(points, CELL_POINTS);
  return pick(
    pool,
    kMeans(pool, CELLS, random).flatMap((cell) =>
      Array.from(evenlySpaced(cell.length, SEARCHED / CELLS), (place) => cell[place]),
    ),
  );
}

/** Null if a side is empty. A point with the side 0 is in neither group. */
export function proposalOf(points: Points, sides: Float64Array): Proposal | null {
  let [above, below] = [0, 0];
  for (let point = 0; point < sides.length; point++) {
    if (sides[point] > 0) above++;
    else if (sides[point] < 0) below++;
  }
  if (above === 0 || below === 0) return null;
  const weights = new Float64Array(sides.length);
  for (let point = 0; point < sides.length; point++)
    if (sides[point] !== 0) weights[point] = sides[point] > 0 ? 1 / above : -1 / below;
  return { difference: points.map((column) => dot(column, weights)), share: above / sides.length };
}

function pairsIn(points: Points, labels: Labelling, groups: number): Proposal[] {
  const sidesOf = (first: number, second: number): Float64Array =>
    Float64Array.from(labels, (label) => Number(label === second) - Number(label === first));
  return range(groups).flatMap((second) =>
    range(second).flatMap((first) => proposalOf(points, sidesOf(first, second)) ?? []),
  );
}

/** The points are centred, in random order, and have a mean squared length of 1. */
export function proposalsFor(all: Points, wanted: number, searching: Searching): Proposal[] {
  const { search, isMultiClass, width, random } = searching;
  const samples = [thinnedTo(all, SEARCHED), ...(countOf(all) > SEARCHED ? [flattened(all, random)] : [])];
  return samples.flatMap((points) => {
    const count = countOf(points);
    const scales = points.map(() => 1 / (2 * width));
    const space =
      width > 0
        ? gaussianSpace(points, scales, points.length + 1 + LANDMARKS, 0)
        : linearSpace(points.length);
    const table = space.tableOf(points);
    const leasts = new Set(LIMITS.map((limit) => Math.ceil(limit * count)));
    const plans = [...leasts].map((least) => ({ groups: 2, least }));
    // Each pair of groups is one more proposal to judge, so their number is held down.
    const groups = Math.min(wanted, 4, count);
    if (isMultiClass && groups > 2) plans.push({ groups, least: Math.ceil((LIMITS[0] * count) / groups) });
    return plans.flatMap((plan) =>
      search({ points, table, random, ...plan }).flatMap((labels) => pairsIn(points, labels, plan.groups)),
    );
  });
}
