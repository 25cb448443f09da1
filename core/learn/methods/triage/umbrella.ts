// The thresholds of the hierarchical Neyman-Pearson classifier (Wang, Wang, Li and Tong 2022).
import { least, mean, range, sort, sum } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';
import { logSumExp } from './logistic.ts';

/** With probability `1 - delta`, at most `alpha` of a class is called milder. */
export interface Tolerance {
  alpha: number;
  delta: number;
}

/** The largest k with P(Binomial(count, alpha) < k) ≤ delta, or 0 if there is none. The paper's search gives k + 1. */
export function orderWithin(count: number, { alpha, delta }: Tolerance): number {
  const logOdds = Math.log(alpha) - Math.log1p(-alpha);
  let logTerm = count * Math.log1p(-alpha);
  for (let k = 0, tail = 0; k < count; k++) {
    tail += Math.exp(logTerm);
    if (tail > delta) return k;
    logTerm += Math.log((count - k) / (k + 1)) + logOdds;
  }
  return count;
}

export function leastHeldOut({ alpha, delta }: Tolerance): number {
  return Math.ceil(Math.log(delta) / Math.log1p(-alpha));
}

/** Each class against all milder ones (Eq. 11), as log odds, which do not round to ties. */
export function contestsOf(logits: Vector): Vector {
  return logits.slice(0, -1).map((logit, label) => logit - logSumExp(logits.slice(label + 1)));
}

/** The first class whose threshold is reached, or else the next. */
export function labelAt(contests: Vector, thresholds: Vector): number {
  const label = thresholds.findIndex((threshold, place) => contests[place] >= threshold);
  return label < 0 ? thresholds.length : label;
}

/** Algorithm 2, for the class after those whose thresholds are `earlier`. `held` has the contests of its own rows. */
export function upperBound(held: Rows, earlier: Vector, { alpha, delta }: Tolerance): number {
  const label = earlier.length;
  const count = held.length;
  const kthOf = (rows: Rows, k: number): number => sort(rows, (row) => row[label])[k - 1][label];
  const left = held.filter((row) => labelAt(row, earlier) === label);
  const slack = 2 / Math.sqrt(count);
  const adjusted = {
    alpha: alpha / (left.length / count + slack),
    delta: delta - Math.exp(-2 * count * slack ** 2),
  };
  const k = label > 0 && adjusted.alpha < 1 && adjusted.delta > 0 ? orderWithin(left.length, adjusted) : 0;
  return k > 0 ? kthOf(left, k) : kthOf(held, orderWithin(count, { alpha, delta }));
}

/** After those given, each at its bound. `held` and `tolerances` are by class, without the mildest. */
export function thresholdsAtBounds(
  held: readonly Rows[],
  tolerances: readonly Tolerance[],
  given: Vector = [],
): Vector {
  const thresholds = [...given];
  for (const label of range(given.length, held.length))
    thresholds.push(upperBound(held[label], thresholds, tolerances[label]));
  return thresholds;
}

/** Algorithm 3: the first threshold, up to its bound, that over-calls least on `trial`, which has rows by class. */
export function searchedThresholds(
  held: readonly Rows[],
  tolerances: readonly Tolerance[],
  trial: readonly Rows[],
  sizes: readonly number[],
): Vector {
  const bound = upperBound(held[0], [], tolerances[0]);
  const firsts = held[0].map(([first]) => first).filter((first) => first <= bound);
  const overCalled = (thresholds: Vector): number =>
    sum(
      trial,
      (rows, label) => sizes[label] * (mean(rows, (row) => +(labelAt(row, thresholds) < label)) ?? 0),
    );
  const candidates = sort(firsts, (first) => -first).map((first) =>
    thresholdsAtBounds(held, tolerances, [first]),
  );
  return least(candidates, overCalled)!;
}
