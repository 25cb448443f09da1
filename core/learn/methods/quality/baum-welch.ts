// Expectation-maximisation for a hidden Markov chain of two states.
import { bestPath } from './viterbi.ts';

/** Keeps every move possible, however rare. */
const PRIOR_MOVES = 0.5;
/** Relative to the likelier state. It keeps products from vanishing. */
const LEAST_LIKELIHOOD = 1e-100;

/** Fits each state to the bins, given each bin's chance of state 1. It gives the log-likelihoods, two to a bin. */
export type Emission = (chances: Float64Array) => Float64Array;

function movesOf(counts: Float64Array): Float64Array {
  return counts.map((count, at) => (count + PRIOR_MOVES) / (count + counts[at ^ 1] + 2 * PRIOR_MOVES));
}

/** The forward-backward pass. `breaks` marks the bins that begin a sequence of their own. */
export function expectations(
  logLikelihoods: Float64Array,
  moves: Float64Array,
  breaks: Uint8Array,
): { chances: Float64Array; counts: Float64Array } {
  const { length } = breaks;
  const forward = new Float64Array(2 * length);
  for (let bin = 0, at = 0; bin < length; bin++, at += 2) {
    const ratio = Math.exp(logLikelihoods[at + 1] - logLikelihoods[at]);
    const odds = Math.min(1 / LEAST_LIKELIHOOD, Math.max(LEAST_LIKELIHOOD, ratio));
    const first = breaks[bin] ? 1 : forward[at - 2] * moves[0] + forward[at - 1] * moves[2];
    const second = odds * (breaks[bin] ? 1 : forward[at - 2] * moves[1] + forward[at - 1] * moves[3]);
    forward[at] = first / (first + second);
    forward[at + 1] = second / (first + second);
  }
  const chances = new Float64Array(length);
  const counts = new Float64Array(4);
  chances[length - 1] = forward[2 * length - 1];
  for (let bin = length - 1; bin > 0; bin--) {
    const first = forward[2 * bin - 2];
    const second = forward[2 * bin - 1];
    if (breaks[bin]) chances[bin - 1] = second;
    else {
      for (let state = 0; state < 2; state++) {
        const chance = state ? chances[bin] : 1 - chances[bin];
        const share = (second * moves[2 + state]) / (first * moves[state] + second * moves[2 + state]);
        counts[state] += chance * (1 - share);
        counts[2 + state] += chance * share;
        chances[bin - 1] += chance * share;
      }
    }
  }
  return { chances, counts };
}

/** The likeliest states of sequences that lie end to end, after `rounds` of fitting from the chances in `start`. */
export function fittedStates(
  emission: Emission,
  start: Float64Array,
  lengths: readonly number[],
  rounds: number,
): Uint8Array[] {
  let end = 0;
  const firsts = lengths.map((length) => (end += length) - length);
  const breaks = new Uint8Array(end);
  for (const first of firsts) breaks[first] = 1;
  let moves: Float64Array = Float64Array.of(0.9, 0.1, 0.1, 0.9);
  let states = emission(start);
  for (let round = 0; round < rounds; round++) {
    const { chances, counts } = expectations(states, moves, breaks);
    [states, moves] = [emission(chances), movesOf(counts)];
  }
  return firsts.map((first, k) =>
    bestPath({ states: states.subarray(2 * first, 2 * (first + lengths[k])), moves: moves.map(Math.log) }),
  );
}
