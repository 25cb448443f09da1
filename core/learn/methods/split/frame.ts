// What every split shares: it cuts the group with the best valley until there are enough groups.
import { least, sort, sum } from 'd3-array';
import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { project, summarise } from '../../../kernels/columns.ts';
import { seededRandom } from '../../../math/random.ts';
import { plus, times, type Vector } from '../../../math/vector.ts';
import { counted } from '../../../words.ts';
import type { Points, Split, Surface } from '../../method.ts';
import { byClass, countOf, thinnedTo } from '../../points.ts';
import { type Cut, cutOf } from './cut.ts';
import type { Search } from './task.ts';

/** For more groups than this, a search of every leaf takes too long, and the first all but empty valley is taken. */
const THOROUGH_GROUPS = 4;
const EMPTY_RANK = 0.15;
/** Single precision keeps a cut that weighs this much less than one that it is added to. */
const PRECISION = 1e5;
/** Keeps the weights within what a model file may hold. */
const RANGE = 1e18;
const MAX_RATIO = 1000;

// Cuts within cuts, as one score for each group.

export interface Tree {
  /** The plane has the weights of 1 and the features. It is positive on the second side. */
  fork?: { plane: Vector; sides: [Tree, Tree] };
}

function depthOf({ fork }: Tree): number {
  return fork ? 1 + Math.max(...fork.sides.map(depthOf)) : 0;
}

function scoresOf({ fork }: Tree, base: Vector, weight: number, ratio: number): Vector[] {
  if (!fork) return [base];
  // Only the shallower side takes the plane, so a long chain of cuts loses no precision.
  const depths = fork.sides.map(depthOf);
  const taker = Number(depths[1] <= depths[0]);
  return fork.sides.flatMap((side, place) => {
    if (place !== taker) return scoresOf(side, base, weight / ratio, ratio);
    const own = Math.min(ratio, PRECISION ** (1 / Math.max(1, depths[place])));
    return scoresOf(side, plus(base, fork.plane, place ? weight : -weight), weight / own, own);
  });
}

/** Each cut far outweighs those within it, so the highest score is that of the leaf to which the cuts lead. */
export function surfaceOf(tree: Tree, features: number): Surface {
  const scales = Array.from({ length: features }, () => 1);
  const levels = depthOf(tree) - 1;
  const ratio = Math.min(MAX_RATIO, RANGE ** (1 / Math.max(1, levels)));
  const top = Math.min(ratio ** levels, Math.sqrt(RANGE));
  return { scales, centres: [], weights: scoresOf(tree, times([1, ...scales], 0), top, ratio) };
}

export const frameParameters = z.object({
  smallest: z
    .number()
    .min(0.001)
    .max(0.05)
    .default(0.005)
    .describe('The least share of a group that a cut may part from it'),
  width: z
    .number()
    .min(0)
    .max(100)
    .default(0)
    .describe(
      "The width of the search's Gaussian kernel, in typical distances between events. 0 is a linear kernel",
    ),
  seed: z
    .number()
    .int()
    .min(0)
    .max(2 ** 31)
    .default(1)
    .describe('The seed of the random draws'),
});
export type FrameParameters = z.infer<typeof frameParameters>;

interface Leaf {
  tree: Tree;
  points: Points;
  /** Its variance. The widest leaf is the likeliest to hold a gap, so it is searched first. */
  spread: number;
  /** Absent until it is searched, and null if it cannot be cut. */
  cut?: Cut | null;
}

function leafOf(tree: Tree, points: Points): Leaf {
  return { tree, points, spread: sum(thinnedTo(points, 2000), (column) => summarise(column).deviation ** 2) };
}

function sidesOf(points: Points, { direction, threshold }: Cut): Points[] {
  const values = project(points, direction, -threshold);
  const labels = new Uint16Array(values.length);
  for (let point = 0; point < labels.length; point++) if (values[point] > 0) labels[point] = 1;
  return byClass({ points, labels }, 2);
}

export function splitBy(
  search: Search,
  points: Points,
  groups: number,
  { smallest, width, seed }: FrameParameters,
  isMultiClass = false,
): Split {
  if (countOf(points) < groups)
    throw new InputError(`${counted(countOf(points), 'event')} cannot make ${groups} groups.`);
  const enough = groups > THOROUGH_GROUPS ? EMPTY_RANK : 0;
  const searching = { search, isMultiClass, width, enough, random: seededRandom(seed) };
  const root: Tree = {};
  let leaves: Leaf[] = [leafOf(root, points)];
  let gap: number = 0;
  for (let made = 1; made < groups; made++) {
    for (const leaf of sort(leaves, ({ spread }) => -spread)) {
      if (leaf.cut === undefined) leaf.cut = cutOf(leaf.points, groups - made + 1, smallest, searching);
      if (leaf.cut && leaf.cut.rank < enough) break;
    }
    const chosen = least(leaves, ({ cut }) => cut?.rank ?? Infinity)!;
    const { cut, tree } = chosen;
    if (!cut) throw new InputError(`too many of the events have the same values to make ${groups} groups.`);
    const sides: [Tree, Tree] = [{}, {}];
    tree.fork = { plane: [-cut.threshold, ...cut.direction], sides };
    gap = Math.max(gap, Math.min(1, cut.floor));
    if (made + 1 === groups) break;
    leaves = [
      ...leaves.filter((leaf) => leaf !== chosen),
      ...sidesOf(chosen.points, cut).map((own, side) => leafOf(sides[side], own)),
    ];
  }
  return { surface: surfaceOf(root, points.length), gap };
}
