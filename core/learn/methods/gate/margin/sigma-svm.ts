// Σ-SVM (Shivaswamy, section 2.2): a margin measured against the spread of the points.
import * as z from 'zod';
import { whitened } from '../../../solvers/margin/whiten.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, meanRow, type Pair, solveSvm, spreadMetric } from './pair.ts';

/** The offset is a weight like any other here, and needs some penalty. This one is on the mean score, squared. */
const OFFSET_PENALTY = 0.1;

export function solveSigmaSvm(pair: Pair, { C, D }: { C: number; D: number }): Float64Array {
  const centre = meanRow(pair, () => Math.sqrt(1 - OFFSET_PENALTY));
  const { table, restore } = whitened(pair.table, spreadMetric(pair, centre, 1 - D, D));
  return restore(solveSvm({ ...pair, table }, C));
}

export const sigmaSvm: MarginMethod = marginMethod({
  id: 'sigma-svm',
  name: 'Σ-SVM',
  parameters: z.object({
    C: costParameter(1),
    D: z.number().min(0).max(0.999).default(0.5).describe('How far the points are whitened. 0 gives the SVM'),
    ...sharedParameters.shape,
  }),
  solverOf: (given) => ({ solve: (pair) => solveSigmaSvm(pair, given) }),
});
