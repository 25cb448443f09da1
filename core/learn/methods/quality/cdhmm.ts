// The convex discriminative hidden Markov model (Xu, §5.2), for two states.
// It is symmetric in the states, so an optimum has uniform indicators. What remains is to maximise <M, K> + <N, E>,
// whatever β is. Its variable here is S = 2M - 1, and N is the most that M allows.
import { mean, range, sum } from 'd3-array';
import * as z from 'zod';
import type { QualityMethod, Series } from '../../method.ts';
import { matrixOf, spectrumOf } from '../../solvers/sdp/cone.ts';
import { balanceOf } from '../../solvers/sdp/constraints.ts';
import { type Objective, type SdpSolution, solveSdp } from '../../solvers/sdp/solve.ts';
import { meanIn, unrestOf } from './series.ts';
import { unmarkedMethod } from './unmarked.ts';

/** At 1 the moves outweigh the bins, and the relaxation spreads a short stretch over its neighbours. */
const KERNEL_HEIGHT = 10;

/** `follows` says of each position whether the one before it is in the same sequence. */
export function chainObjective(kernel: Float64Array, follows: readonly boolean[]): Objective {
  const size = follows.length;
  return (matrix) => {
    const gradient = kernel.map((similarity) => -similarity);
    for (let row = 0; row < size; row++) {
      for (let column = 0; follows[row] && column < size; column++) {
        const at = row * size + column;
        // Two moves are alike as far as both their starts and their ends are.
        if (follows[column]) gradient[matrix[at] < matrix[at - size - 1] ? at : at - size - 1]--;
      }
    }
    return { value: matrix.reduce((total, entry, at) => total + entry * gradient[at], 0), gradient };
  };
}

/** Each state keeps at least `leastShare` of the positions. */
export function relaxedChain(
  kernel: Float64Array,
  follows: readonly boolean[],
  leastShare: number,
  steps: number,
): SdpSolution {
  const size = follows.length;
  const slack = (1 - 2 * leastShare) * size;
  const sums = balanceOf(new Float64Array(size).fill(1), -slack, slack);
  return solveSdp(
    chainObjective(kernel, follows),
    { size, bounds: (row, column) => [row === column ? 1 : -1, 1], sums },
    { steps },
  );
}

/** Cuts the top eigenvector where two means fit it best. The matrix is centred first, since one state may be rare. */
export function statesIn(matrix: Float64Array): Uint8Array {
  const size = Math.sqrt(matrix.length);
  const rows = range(size).map((row) => meanIn(matrix, row * size, (row + 1) * size));
  const whole = mean(rows)!;
  const [{ vector }] = spectrumOf(
    matrixOf(size, (j, k) => matrix[j * size + k] - (rows[j] + rows[k]) + whole),
  );
  const sorted = Float64Array.from(vector).sort();
  let [best, cut] = [0, Infinity];
  for (let below = 1; below < size; below++) {
    const merit = below * (size - below) * (meanIn(sorted, below, size) - meanIn(sorted, 0, below)) ** 2;
    if (merit > best) [best, cut] = [merit, sorted[below]];
  }
  return Uint8Array.from(vector, (entry) => Number(entry >= cut));
}

function flagSeries(
  { values }: Series,
  { positions, steps }: { positions: number; steps: number },
): Uint8Array {
  const size = Math.min(positions, values.length);
  const firstOf = (position: number): number => Math.ceil((position * values.length) / size);
  const unrest = range(size).map((k) => unrestOf(meanIn(values, firstOf(k), firstOf(k + 1))));
  // The paper wants the states equally common. Here the outliers say how rare the rarer may be.
  const outliers = Math.max(
    1,
    sum(unrest, (value) => Number(value > 1)),
  );
  const kernel = matrixOf(size, (j, k) => KERNEL_HEIGHT * Math.exp(-((unrest[j] - unrest[k]) ** 2)));
  const follows = unrest.map((_, k) => k > 0);
  const states = statesIn(relaxedChain(kernel, follows, Math.min(0.5, outliers / size), steps).matrix);
  const [first, second] = [0, 1].map((state) => mean(unrest.filter((_, k) => states[k] === state)) ?? 0);
  const disturbed = Number(second > first);
  return Uint8Array.from(values, (_, bin) =>
    Number(states[Math.floor((bin * size) / values.length)] === disturbed),
  );
}

export const cdhmm: QualityMethod = unmarkedMethod({
  id: 'cdhmm',
  name: 'Convex discriminative hidden Markov model',
  parameters: z.object({
    positions: z.int().min(10).max(100).default(40).describe('The coarse bins that it labels'),
    steps: z.int().min(10).max(1000).default(60).describe('Steps of the semidefinite solver'),
  }),
  flagSeries,
});
