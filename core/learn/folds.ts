// Cross-validation.
import { range, shuffler } from 'd3-array';
import { seededRandom } from '../math/random.ts';
import { asTrial } from './fit-notes.ts';

export const FOLDS = 5;

export interface Fold<Part = number[]> {
  learned: Part;
  held: Part;
}

export interface FoldOptions {
  folds?: number;
  seed?: number;
}

/** Deals the indices to the folds in turn, in the order given. */
export function dealt(order: readonly number[], folds = FOLDS): Fold[] {
  return range(folds).map((fold) => ({
    learned: order.filter((_, turn) => turn % folds !== fold),
    held: order.filter((_, turn) => turn % folds === fold),
  }));
}

/** Each stratum is shuffled and dealt evenly. No fold is empty. */
export function stratifiedFolds(strata: ArrayLike<number>, folds: number, seed: number): Fold[] {
  const order = shuffler(seededRandom(seed))(range(strata.length)).sort((a, b) => strata[a] - strata[b]);
  return dealt(order, Math.min(folds, strata.length));
}

/** What `predict` says of each point when it has not learned from it. */
export function crossValidated(
  strata: ArrayLike<number>,
  predict: (learned: number[], held: number[]) => ArrayLike<number>,
  { folds = FOLDS, seed = 1 }: FoldOptions = {},
): Float64Array {
  if (!Number.isInteger(folds) || Math.min(folds, strata.length) < 2)
    throw new RangeError('cross-validation needs at least two points and two folds');
  const results = new Float64Array(strata.length);
  for (const fold of stratifiedFolds(strata, folds, seed)) {
    const [learned, held] = [fold.learned, fold.held].map((own) => own.sort((a, b) => a - b));
    const predicted = asTrial(() => predict(learned, held));
    held.forEach((index, place) => (results[index] = predicted[place]));
  }
  return results;
}
