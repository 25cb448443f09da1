// The dual-balanced large margin distribution machine with pinball loss (Dong and others).
import * as z from 'zod';
import { type BoxSolution, hinge } from '../../../solvers/margin/box-dual.ts';
import { solveDistribution } from './distribution.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, type Pair, weightOf } from './pair.ts';

/** Uncapped, the tilt passes 1 and gives the commoner class a negative cost. */
const MOST_TILT = 0.9;

/** Δ of Eq. 11, where one class is `ratio` times the other. */
export function tiltOf(ratio: number, rho: number): number {
  return Math.min(MOST_TILT, (ratio ** rho * (ratio - 1)) / (ratio + 1));
}

export function solveDbupldm(
  pair: Pair,
  { C, tau, rho, lambda1, lambda2 }: Record<'C' | 'tau' | 'rho' | 'lambda1' | 'lambda2', number>,
): BoxSolution {
  const { signs, weights } = pair;
  const rarer = weightOf(pair, 1) < weightOf(pair, -1) ? 1 : -1;
  const ratio = weightOf(pair, -rarer) / weightOf(pair, rarer);
  const thetaOf = (row: number): number => 1 + rarer * signs[row] * tiltOf(ratio, rho);
  const terms = Array.from(signs, (sign, row) => {
    const cost = (C * weights[row] * thetaOf(row)) / (sign === rarer ? 1 : ratio);
    return { ...hinge(row, sign, cost), low: -tau * cost };
  });
  return solveDistribution(pair, terms, 2 * lambda2, (row) => lambda1 * thetaOf(row));
}

export const dbupldm: MarginMethod = marginMethod({
  id: 'dbupldm',
  name: 'Dual-balanced margin distribution machine',
  parameters: z.object({
    C: costParameter(1),
    tau: z.number().min(-1).max(1).default(0).describe('The cost of too wide a margin, against too narrow'),
    rho: z.number().min(0).max(1).default(0.125).describe('How fast the favour to the rarer class grows'),
    lambda1: z.number().min(0).max(1024).default(1).describe('The reward for the margins’ mean'),
    lambda2: z.number().min(0).max(1024).default(1).describe('The cost of their variance'),
    ...sharedParameters.shape,
  }),
  solverOf: (given) => ({ solve: (pair) => solveDbupldm(pair, given).w, weighs: 'itself' }),
});
