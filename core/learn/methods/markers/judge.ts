// One Gaussian SVM scores every method's lists, which makes them comparable. Each class counts the same throughout.
import { greatest, sum } from 'd3-array';
import type { Contrast, Points } from '../../method.ts';
import { cSvc } from '../../solvers/svm/classify.ts';
import type { Machine } from '../../solvers/svm/machine.ts';

const COST = 4;
/** A longer list must gain this many standard errors, and at least this much accuracy. */
const STANDARD_ERRORS = 1.5;
const LEAST_GAIN = 0.002;

/** Each class's add up to one half. */
function evenShares(y: Int8Array): Float64Array {
  const inside = sum(y, (sign) => Number(sign > 0));
  return Float64Array.from(y, (sign) => 0.5 / (sign > 0 ? inside : y.length - inside));
}

export function judgeOf({ points, y }: Contrast): Machine {
  const weights = evenShares(y).map((share) => share * y.length);
  return cSvc({ points, y, weights }, { kind: 'gaussian', gamma: 1 / points.length }, COST, {
    tolerance: 0.02,
  });
}

/** The slope of the judge's loss in a linear term on each feature of the points that it learned from. */
export function pullsOn({ support, weights }: Machine, points: Points): number[] {
  return points.map((column) => sum(support, (row, place) => weights[place] * column[row]));
}

/** What each point adds to the accuracy. */
export function creditsOf(y: Int8Array, scores: Float64Array): Float64Array {
  return evenShares(y).map((share, i) => (scores[i] > 0 === y[i] > 0 ? share : 0));
}

/** Among the credits of some lists on the same points. Comparing point by point shows small gains that are real. */
export function firstAsGoodAsAny(lists: readonly Float64Array[]): number {
  const best = greatest(lists, (credits) => sum(credits))!;
  return lists.findIndex((credits) => {
    const losses = best.map((credit, i) => credit - credits[i]);
    return sum(losses) <= Math.max(LEAST_GAIN, STANDARD_ERRORS * Math.sqrt(sum(losses, (loss) => loss ** 2)));
  });
}
