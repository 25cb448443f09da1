// A rare class and its background, as both papers pose the problem.
import { median, range, shuffler } from 'd3-array';
import type { Kernel } from '../../../../kernels/svm.ts';
import { seededRandom } from '../../../../math/random.ts';
import { dealt, FOLDS, type Fold } from '../../../folds.ts';
import type { Points } from '../../../method.ts';
import { countOf, joined, pick, thinnedTo } from '../../../points.ts';
import { distancesFrom } from '../../../solvers/k-means.ts';
import type { TwoClasses } from '../../../solvers/svm/classify.ts';

/** A fold needs only the sign of f. */
export const FOLD_TOLERANCE = 0.05;
const SPACING_POINTS = 50;

export interface Pair {
  positives: Points;
  negatives: Points;
}

export function gaussian(gamma: number): Kernel {
  return { kind: 'gaussian', gamma };
}

/** The positives come first. */
export function rowsOf(
  { positives, negatives }: Pair,
  positiveWeight = 1,
  negativeWeight = 1,
): Required<TwoClasses> {
  const points = joined([positives, negatives]);
  return {
    points,
    y: new Int8Array(countOf(points)).fill(-1).fill(1, 0, countOf(positives)),
    weights: new Float64Array(countOf(points))
      .fill(negativeWeight)
      .fill(positiveWeight, 0, countOf(positives)),
  };
}

/**
 * Every point is held out once, but a fold learns from at most `most` of each class: scoring is cheap and fitting is
 * not. A class of one point cannot be both learned and held out, and leaves no folds.
 */
export function foldsOf({ positives, negatives }: Pair, most: number, seed: number): Fold<Pair>[] {
  if (Math.min(countOf(positives), countOf(negatives)) < 2) return [];
  const [ofPositives, ofNegatives] = [positives, negatives].map((points, side) => {
    const shuffle = shuffler(seededRandom(seed, side));
    return dealt(shuffle(range(countOf(points)))).map(({ learned, held }) => ({
      learned: pick(points, shuffle(learned).slice(0, most)),
      held: pick(points, held),
    }));
  });
  return range(FOLDS).map((fold) => ({
    learned: { positives: ofPositives[fold].learned, negatives: ofNegatives[fold].learned },
    held: { positives: ofPositives[fold].held, negatives: ofNegatives[fold].held },
  }));
}

/** The γ whose σ is the median distance, rounded to a power of 2 so that many pairs share their kernels. */
export function usualGamma({ positives, negatives }: Pair): number {
  const points = joined([positives, negatives].map((own) => thinnedTo(own, SPACING_POINTS)));
  const squares = range(countOf(points)).flatMap((index) => [
    ...distancesFrom(
      points,
      points.map((column) => column[index]),
    ),
  ]);
  return 2 ** -Math.round(Math.log2(2 * (median(squares.filter((square) => square > 0)) ?? 1)));
}
