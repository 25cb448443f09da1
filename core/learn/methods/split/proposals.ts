// No objective can choose its own balance, so a search is run under several, on two samples.
import { range } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import { dot, type Vector } from '../../../math/vector.ts';
import { asTrial } from '../../fit-notes.ts';
import type { Points } from '../../method.ts';
import { countOf, pick, thinnedTo } from '../../points.ts';
import { kMeans } from '../../solvers/k-means.ts';
import { gaussianSpace, linearSpace } from '../../solvers/margin/feature-space.ts';
import type { Labelling, Search } from './task.ts';

const SEARCHED = 360;
/** A gap in one feature of many is lost in the noise of the rest, so one sample has only this many. */
const FOCUS = 3;
const CELLS = 24;
const CELL_POINTS = 2000;
/** The least share of a group. A search with a low limit misses an even split, and the reverse. */
const LIMITS = [0.3, 0.1, 0.03];
/** Landmarks beyond those that span the planes. */
const LANDMARKS = 12;
/** In one run. Each pair of them is one more proposal to judge. */
const MAX_GROUPS = 4;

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
  /** A valley whose rank is below this ends the search. */
  enough: number;
  random: Random;
}

/** The places of about as many points from each region, so that a rare group weighs more. */
function flattened(points: Points, random: Random): number[] {
  return kMeans(
    points.map((column) => column.subarray(0, CELL_POINTS)),
    Math.min(CELLS, countOf(points)),
    random,
  ).flatMap((cell) => Array.from(cell.subarray(0, SEARCHED / CELLS)));
}

/** Of these features, scaled to a mean squared length of about 1. */
function viewOf(points: Points, features: readonly number[]): Points {
  return features.map((feature) => points[feature].map((value) => value / Math.sqrt(features.length)));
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

/** Those of each run in turn. The points are standardised and in random order, and the likeliest features come first. */
export function* proposalsFor(
  all: Points,
  features: readonly number[],
  wanted: number,
  searching: Searching,
): Generator<Proposal[]> {
  const { search, isMultiClass, width, random } = searching;
  const focus = features.slice(0, FOCUS);
  for (const isFocused of countOf(all) > SEARCHED || all.length > FOCUS ? [true, false] : [false]) {
    const sample = isFocused
      ? pick(
          all,
          flattened(
            focus.map((feature) => all[feature]),
            random,
          ),
        )
      : thinnedTo(all, SEARCHED);
    const points = viewOf(sample, isFocused ? focus : features);
    const count = countOf(points);
    const scales = points.map(() => 1 / (2 * width));
    const space =
      width > 0
        ? gaussianSpace(points, scales, points.length + 1 + LANDMARKS, 0)
        : linearSpace(points.length);
    const table = space.tableOf(points);
    const leasts = new Set(LIMITS.map((limit) => Math.ceil(limit * count)));
    const plans = [...leasts].map((least) => ({ groups: 2, least }));
    const groups = Math.min(wanted, MAX_GROUPS, count);
    if (isMultiClass && groups > 2) plans.unshift({ groups, least: Math.ceil((LIMITS[0] * count) / groups) });
    for (const plan of plans)
      yield asTrial(() => search({ points, table, random, ...plan })).flatMap((labels) =>
        pairsIn(sample, labels, plan.groups),
      );
  }
}
