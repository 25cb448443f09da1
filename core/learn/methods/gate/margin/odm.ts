// The optimal margin distribution machine (Zhang and Zhou).
import * as z from 'zod';
import { type BoxSolution, solveBox, squaredHinge } from '../../../solvers/margin/box-dual.ts';
import { scoreAt } from '../../../solvers/margin/table.ts';
import { blockDual, levelAmong, type BlockStep } from './block-dual.ts';
import { solveDistribution } from './distribution.ts';
import type { MultiClassProblem } from './joint.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, hingesOf, type Pair } from './pair.ts';

// mcODM (Zhang and Zhou, section 4): ODM's loss on a point's own score less its best rival's.

export interface Band {
  /** The paper's λ/m. */
  C: number;
  theta: number;
  mu: number;
}

/** Solves Eq. 24. `frozen` has each row's best rival score, for the upper side of the band. */
export function odmStep(
  { labels, weights }: MultiClassProblem,
  { C, theta, mu }: Band,
  frozen: Float64Array,
): BlockStep {
  return (factors, row, scores, length) => {
    const softness = (1 - theta) ** 2 / (2 * C * weights[row]);
    const own = scores[labels[row]];
    const excess = own - frozen[row] - 1 - theta;
    const stiffness = length + softness / mu;
    scores[labels[row]] = -Infinity;
    /** Cuts the rivals down to one level, and gives the sum of what that takes. */
    const cut = (base: number, slope: number): number => {
      const level = levelAmong(scores, base, slope);
      let total = 0;
      for (let label = 0; label < scores.length; label++)
        total -= factors[label] = Math.min(0, level - scores[label]) / length;
      return total;
    };
    let lift = cut(own - 1 + theta, 1 + softness / length);
    if (excess + length * lift > 0) {
      const share = length / stiffness;
      lift = cut(own - 1 + theta - share * excess, 1 + softness / length - share);
      lift -= (excess + length * lift) / stiffness;
    }
    factors[labels[row]] = lift;
  };
}

/** The rounds are capped, since freezing the rivals does not minimise one objective and can take long to settle. */
export function solveMcOdm(problem: MultiClassProblem, band: Band, rounds = 8, sweeps = 4): Float64Array[] {
  const { table, labels } = problem;
  const { planes, sweep } = blockDual(problem);
  const frozen = new Float64Array(table.count);
  const step = odmStep(problem, band, frozen);
  for (let round = 0; round < rounds; round++) {
    labels.forEach((own, row) => {
      frozen[row] = Math.max(
        ...planes.map((w, label) => (label === own ? -Infinity : scoreAt(table, row, w))),
      );
    });
    for (let turn = 0; turn < sweeps; turn++) sweep(step);
  }
  return planes;
}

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
      ? { solveAll: (problem) => solveMcOdm(problem, given), rows: 4000, power: 0.5 }
      : { solve: (pair) => (given.form === 'ldm' ? solveOdmL : solveOdm)(pair, given).w },
});
