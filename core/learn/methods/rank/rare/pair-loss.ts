// Tayal's smoothed hinge, summed over all pairs of a higher and a lower point without forming them. It takes only
// scores and gives sums, so ranking by several levels is one call for each level against all below it.
import { gather } from '../../../../kernels/columns.ts';
import { countBelow, orderOf } from './order.ts';

/** The hinge is a parabola for margins from `1 - 2 * SMOOTHING` to 1. */
export const SMOOTHING = 0.5;

/** A value for each higher point, and for each lower one. */
export type Sides = [higher: Float64Array, lower: Float64Array];

export interface PairLoss {
  value: number;
  slopes: Sides;
  /** The Hessian in the scores, times a change in them. */
  curve(change: Sides): Sides;
}

function runningSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let place = 0; place < values.length; place++) sums[place + 1] = sums[place] + values[place];
  return sums;
}

/** A pair counts as much as the weight of its lower point. */
export function pairLoss([higher, lower]: Sides, weights: Float64Array, smoothing = SMOOTHING): PairLoss {
  const order = orderOf(higher);
  const band = 2 * smoothing;
  // Scores are taken from the median, since sums of squares lose digits far from 0.
  const origin = higher[order[order.length >>> 1]];
  const sorted = gather(higher, order).map((score) => score - origin);
  const [sums, squares] = [sorted, sorted.map((score) => score * score)].map(runningSums);
  // Against lower point j, the sorted ones before starts[j] are on the straight part, and then up to ends[j] on the parabola.
  const starts = new Uint32Array(lower.length);
  const ends = new Uint32Array(lower.length);
  const lowerSlopes = new Float64Array(lower.length);
  // These hold differences: what is added at one place applies from there on.
  const constants = new Float64Array(order.length + 1);
  const rates = new Float64Array(order.length + 1);
  const active: number[] = [];
  let value = 0;
  for (let j = 0; j < lower.length; j++) {
    const goal = lower[j] - origin + 1;
    if (goal <= sorted[0]) continue;
    const start = (starts[j] = countBelow(sorted, goal - band));
    const end = (ends[j] = countBelow(sorted, goal));
    const within = sums[end] - sums[start];
    const shortfall = (end - start) * goal - within;
    const squared = goal * (shortfall - within) + squares[end] - squares[start];
    value += weights[j] * (start * (goal - smoothing) - sums[start] + squared / (2 * band));
    lowerSlopes[j] = weights[j] * (start + shortfall / band);
    const rate = weights[j] / band;
    constants[0] -= weights[j];
    constants[start] += weights[j] - rate * goal;
    constants[end] += rate * goal;
    rates[start] += rate;
    rates[end] -= rate;
    if (end > start) active.push(j);
  }

  /** For each higher point, the running sum of `differences` plus that of `rates` times its own value. */
  const spread = (differences: Float64Array, values: Float64Array): Float64Array => {
    const out = new Float64Array(order.length);
    for (let place = 0, constant = 0, rate = 0; place < order.length; place++) {
      constant += differences[place];
      rate += rates[place];
      out[order[place]] = constant + rate * values[place];
    }
    return out;
  };

  const curve = ([ofHigher, ofLower]: Sides): Sides => {
    const changes = gather(ofHigher, order);
    const totals = runningSums(changes);
    const differences = new Float64Array(order.length + 1);
    const out = new Float64Array(lower.length);
    for (const j of active) {
      const rate = weights[j] / band;
      out[j] = rate * ((ends[j] - starts[j]) * ofLower[j] - totals[ends[j]] + totals[starts[j]]);
      differences[starts[j]] -= rate * ofLower[j];
      differences[ends[j]] += rate * ofLower[j];
    }
    return [spread(differences, changes), out];
  };
  return { value, slopes: [spread(constants, sorted), lowerSlopes], curve };
}
