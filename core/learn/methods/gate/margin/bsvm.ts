// The balancing SVM (Park, Eq. 3.4): a margin over 1 has a cost too.
import * as z from 'zod';
import { type BoxSolution, solveBox } from '../../../solvers/margin/box-dual.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, hingesOf, type Pair } from './pair.ts';

export function solveBsvm(pair: Pair, { C, v }: { C: number; v: number }): BoxSolution {
  const terms = hingesOf(pair, C).map((term) => ({ ...term, low: -v * term.high }));
  return solveBox(pair.table, terms, pair.effort);
}

export const bsvm: MarginMethod = marginMethod({
  id: 'bsvm',
  name: 'Balancing SVM',
  parameters: z.object({
    C: costParameter(1),
    v: z
      .number()
      .min(0)
      .max(100)
      .default(0.1)
      .describe('The cost of too wide a margin, against too narrow. 0 gives the SVM'),
    ...sharedParameters.shape,
  }),
  solverOf: (given) => ({ solve: (pair) => solveBsvm(pair, given).w }),
});
