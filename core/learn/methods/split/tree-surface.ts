// Cuts within cuts, as one score for each group.
import { plus, times, type Vector } from '../../../math/vector.ts';
import type { Surface } from '../../method.ts';

/** Single precision keeps a cut that weighs this much less than one that it is added to. */
const PRECISION = 1e5;
/** Keeps the weights within what a model file may hold. */
const RANGE = 1e18;
const MAX_RATIO = 1000;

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
