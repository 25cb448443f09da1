// The optimal margin distribution machine (Zhang and Zhou).
import * as z from 'zod';
import { type BoxSolution, solveBox, squaredHinge } from '../../../solvers/margin/box-dual.ts';
import { solveDistribution } from './distribution.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { type Band, solveMcOdm } from './mc-odm.ts';
import { costParameter, hingesOf, type Pair } from './pair.ts';

/** Eq. 15. Each row has two variables in turn, ζ and β. */
export function solveOdm({ table, signs, weights, effort }: Pair, { C, theta, mu }: Band): BoxSolution {
  const terms = [...signs].flatMap((sign, row) => {
    const cost = (C * weights[row]) / (1 - theta) ** 2;
    return [squaredHinge(row, sign, cost, 1 - theta), squaredHinge(row, -sign, mu * cost, -1 - theta)];
  });
  return solveBox(table, terms, effort);
}

/** ODM^L, Eq. 10. */
export function solveOdmL(pair: Pair, { C, mu1, mu2 }: { C: number; mu1: number; mu2: number }): BoxSolution {
  return solveDistribution(pair, hingesOf(pair, C), mu1, () => mu2);
}

export const odm: MarginMethod = marginMethod({
  id: 'odm',
  name: 'Optimal margin distribution machine',
  parameters: z.object({
    form: z
      .enum(['pairs', 'multi', 'ldm'])
      .default('pairs')
      .describe('ODM for each two classes, mcODM for all at once, or ODM^L for each two'),
    C: costParameter(0.5),
    theta: z.number().min(0).max(0.95).default(0.4).describe('How far a margin may lie from 1 at no cost'),
    mu: z
      .number()
      .min(1e-3)
      .max(1)
      .default(0.4)
      .describe('The cost of too wide a margin, against too narrow'),
    mu1: z.number().min(0).max(1024).default(4).describe('For ldm: the cost of the margins’ variance'),
    mu2: z.number().min(0).max(1024).default(4).describe('For ldm: the reward for their mean'),
    ...sharedParameters.shape,
  }),
  onlyWith: {
    theta: ['form', 'pairs', 'multi'],
    mu: ['form', 'pairs', 'multi'],
    mu1: ['form', 'ldm'],
    mu2: ['form', 'ldm'],
  },
  solverOf: (given) =>
    given.form === 'multi'
      ? { solveAll: (crowd) => solveMcOdm(crowd, given), rows: 4000, power: 0.5 }
      : { solve: (pair) => (given.form === 'ldm' ? solveOdmL : solveOdm)(pair, given).w },
});
