import { range, shuffler } from 'd3-array';
import { gather } from '../../../kernels/columns.ts';
import { seededRandom } from '../../../math/random.ts';
import type { Points } from '../../method.ts';
import { pick } from '../../points.ts';

export const FOLDS = 5;

export interface FoldOptions {
  folds?: number;
  seed?: number;
}

/** The points at these indices, with their weights if they have any. */
export function weightedPart(
  { points, weights }: { points: Points; weights?: Float64Array },
  indices: readonly number[],
): { points: Points; weights?: Float64Array } {
  return { points: pick(points, indices), weights: weights && gather(weights, indices) };
}

/** What `predict` says of each point when it has not learned from it. Each stratum is dealt evenly to the folds. */
export function crossValidated(
  strata: ArrayLike<number>,
  predict: (learned: number[], held: number[]) => ArrayLike<number>,
  { folds = FOLDS, seed = 1 }: FoldOptions = {},
): Float64Array {
  if (!Number.isInteger(folds) || Math.min(folds, strata.length) < 2)
    throw new RangeError('cross-validation needs at least two points and two folds');
  const all = range(strata.length);
  const dealt = shuffler(seededRandom(seed))([...all]).sort((a, b) => strata[a] - strata[b]);
  const foldOf = new Uint32Array(all.length);
  dealt.forEach((index, turn) => (foldOf[index] = turn % folds));

  const results = new Float64Array(all.length);
  for (let fold = 0; fold < Math.min(folds, all.length); fold++) {
    const held = all.filter((index) => foldOf[index] === fold);
    const learned = all.filter((index) => foldOf[index] !== fold);
    const predicted = predict(learned, held);
    held.forEach((index, place) => (results[index] = predicted[place]));
  }
  return results;
}
