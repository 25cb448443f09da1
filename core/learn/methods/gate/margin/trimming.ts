// The loop behind every capped loss: fit, set aside the rows that cost too much, and fit again.
import { marginsOf, type Pair } from './pair.ts';

const ROUNDS = 12;

/** How much of each row to keep, from 0 to 1, given the margins. */
export type Keeper = (margins: Float64Array) => Float64Array;

export function keeping(pair: Pair, kept: Float64Array): Pair {
  return { ...pair, weights: pair.weights.map((weight, row) => weight * kept[row]) };
}

/** Each round lowers the capped objective, since the kept rows' loss bounds it and meets it at the last fit. */
export function trimmed(
  pair: Pair,
  fit: (kept: Pair) => Float64Array,
  keeper: Keeper,
  start: Float64Array,
  rounds = ROUNDS,
): Float64Array {
  let [w, before]: [Float64Array, Float64Array?] = [start];
  for (let round = 0; round < rounds; round++) {
    const kept = keeper(marginsOf(pair, w));
    if (kept.every((share, row) => share === before?.[row])) break;
    w = fit(keeping(pair, kept));
    before = kept;
  }
  return w;
}
