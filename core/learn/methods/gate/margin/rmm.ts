// The relative margin machine (Shivaswamy, Eq. 2.12): an SVM that pays for the reach of its scores.
import { max, sum } from 'd3-array';
import * as z from 'zod';
import { type BoxSolution, hinge, solveBox } from '../../../solvers/margin/box-dual.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, hingesOf, marginsOf, type Pair } from './pair.ts';

/** The SVM in which a score beyond ±`bound` costs `overshoot` a unit. The hinges' variables come first. */
export function solveBounded(
  pair: Pair,
  C: number,
  bound: number,
  overshoot: number,
  start?: Float64Array,
): BoxSolution {
  const { table, weights, effort } = pair;
  const walls = [1, -1].flatMap((side) =>
    Array.from(weights, (weight, row) => hinge(row, side, overshoot * weight, -bound)),
  );
  return solveBox(table, [...hingesOf(pair, C), ...walls], { ...effort, start });
}

/** The objective is convex in the bound, and its slope is D less the walls' variables, so halving finds it. */
export function solveRmm(
  pair: Pair,
  { C, D, nu }: { C: number; D: number; nu: number },
  halvings = 5,
): { w: Float64Array; bound: number } {
  const overshoot = (D * nu) / sum(pair.weights);
  let solution = solveBounded(pair, C, 1, 0);
  let low = 1;
  let high = Math.max(1, max(marginsOf(pair, solution.w), Math.abs)!);
  let bound = high;
  for (let halving = 0; halving < halvings; halving++) {
    bound = Math.sqrt(low * high);
    solution = solveBounded(pair, C, bound, overshoot, solution.alpha);
    if (sum(solution.alpha.subarray(pair.table.count)) > D) low = bound;
    else high = bound;
  }
  return { w: solution.w, bound };
}

export const rmm: MarginMethod = marginMethod({
  id: 'rmm',
  name: 'Relative margin machine',
  parameters: z.object({
    C: costParameter(1),
    D: z.number().min(0).max(1e4).default(3).describe('The cost of the bound on the scores. 0 gives the SVM'),
    nu: z.number().min(1).max(1e4).default(10).describe('One event in this many may lie beyond the bound'),
    ...sharedParameters.shape,
  }),
  solverOf: (given) => ({ solve: (pair) => solveRmm(pair, given).w }),
});
