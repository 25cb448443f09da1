// A linear model of a two-state chain. Its weights are those of each state's features, and then of the four moves.
import { addRow, scoreAt, type Table } from '../../solvers/margin/table.ts';
import type { Example } from './cutting-planes.ts';
import { bestOtherPath, bestPath, type ChainScores, worstPath } from './viterbi.ts';

export function weightsFor({ width }: Table): number {
  return 2 * width + 4;
}

/** `features` has a row for each bin. */
export function chainScores(features: Table, w: Float64Array): ChainScores {
  const { count, width } = features;
  const planes = [w, w.subarray(width)];
  const states = new Float64Array(2 * count);
  for (let at = 0; at < states.length; at++) states[at] = scoreAt(features, at >> 1, planes[at & 1]);
  return { states, moves: w.subarray(2 * width) };
}

export function gapBetween(features: Table, truth: Uint8Array, other: Uint8Array): Float64Array {
  const gap = new Float64Array(weightsFor(features));
  const planes = [gap, gap.subarray(features.width)];
  const moves = gap.subarray(2 * features.width);
  for (let bin = 0; bin < truth.length; bin++) {
    if (truth[bin] !== other[bin]) {
      addRow(planes[truth[bin]], features, bin, 1);
      addRow(planes[other[bin]], features, bin, -1);
    }
    if (bin === 0) continue;
    moves[2 * truth[bin - 1] + truth[bin]]++;
    moves[2 * other[bin - 1] + other[bin]]--;
  }
  return gap;
}

/** The truth must lead each path by the number of bins in which they differ (Xu, Eq. 5.1). */
export function hammingExample(features: Table, truth: Uint8Array): Example {
  return {
    rival(w) {
      const scores = chainScores(features, w);
      truth.forEach((state, bin) => scores.states[2 * bin + 1 - state]++);
      const path = bestPath(scores);
      const margin = path.reduce((count, state, bin) => count + (state ^ truth[bin]), 0);
      return { gap: gapBetween(features, truth, path), margin };
    },
  };
}

/** The truth must lead each other path by 1 (Shivaswamy, Eq. 4.4). */
export function boundedExample(features: Table, truth: Uint8Array): Example {
  return {
    rival: (w) => ({
      gap: gapBetween(features, truth, bestOtherPath(chainScores(features, w), truth)),
      margin: 1,
    }),
    widestGap: (w) => gapBetween(features, truth, worstPath(chainScores(features, w))),
  };
}
