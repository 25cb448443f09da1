// The alternating form of the convex discriminative hidden Markov model (Xu, §5.4).
import * as z from 'zod';
import type { QualityMethod } from '../../method.ts';
import { tableOf, type Table } from '../../solvers/margin/table.ts';
import { chainScores, hammingExample, weightsFor } from './chain.ts';
import { solveCuts, type CutSolution } from './cutting-planes.ts';
import { DEFAULT_ROUNDS, hiddenStates } from './hmm.ts';
import { unrestOf } from './series.ts';
import { unmarkedMethod } from './unmarked.ts';
import { bestPath } from './viterbi.ts';

const hasBothStates = (paths: readonly Uint8Array[]): boolean =>
  [0, 1].every((state) => paths.some((path) => path.includes(state)));

/** The max-margin chain of these labels. */
export function fitChain(
  sequences: readonly Table[],
  paths: readonly Uint8Array[],
  beta: number,
): CutSolution {
  const examples = sequences.map((features, k) => hammingExample(features, paths[k]));
  return solveCuts(examples, weightsFor(sequences[0]), { cost: 1 / beta });
}

/** Viterbi's labels need not lower the loss, and one state alone always would, so both are checked. */
export function alternated(
  sequences: readonly Table[],
  start: Uint8Array[],
  { beta, rounds }: { beta: number; rounds: number },
): Uint8Array[] {
  if (!hasBothStates(start)) return start;
  let paths = start;
  let fit = fitChain(sequences, start, beta);
  for (let round = 0; round < rounds; round++) {
    const next = sequences.map((features) => bestPath(chainScores(features, fit.w)));
    const isSame = next.every((path, k) => path.every((state, bin) => state === paths[k][bin]));
    if (isSame || !hasBothStates(next)) break;
    const refit = fitChain(sequences, next, beta);
    if (refit.primal >= fit.primal) break;
    [paths, fit] = [next, refit];
  }
  return paths;
}

export const acdhmm: QualityMethod = unmarkedMethod({
  id: 'acdhmm',
  name: 'Alternating convex discriminative hidden Markov model',
  parameters: z.object({
    beta: z.number().min(1e-3).max(1e3).default(1).describe('The weight of the regulariser'),
    rounds: z.int().min(1).max(100).default(10).describe('The most rounds of training and relabelling'),
  }),
  flagSeries: (series, given) =>
    alternated([tableOf([series.values.map(unrestOf)], 1)], [hiddenStates(series, DEFAULT_ROUNDS)], given)[0],
});
