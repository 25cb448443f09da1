// Yang, Huang, King and Lyu (2015): the tri-class SVM, in which points of neither side must score near 0. The paper's
// decomposition cancels that loss, so objective (4) is minimised directly, by assigning and fitting in turn.
import * as z from 'zod';
import { inRounds } from '../../fit-notes.ts';
import type { RefineMethod } from '../../method.ts';
import { hinge, solveBox, type BoxOptions, type Term } from '../../solvers/margin/box-dual.ts';
import { scoreAt } from '../../solvers/margin/table.ts';
import { refined, sharedParameters, unmarkedWeight } from './refiner.ts';
import { againstRest, BRISK, unknownCost, type Sides } from './sides.ts';

export interface ThreeClassOptions {
  /** Of each unknown point. */
  cost: number;
  /** Half the width of the tube around 0. */
  epsilon: number;
  rounds: number;
  effort?: BoxOptions;
}

function thresholdOf(epsilon: number): number {
  return (1 + epsilon) / 2;
}

/** Rule (5). */
export function sideOf(score: number, epsilon: number): number {
  return Math.abs(score) > thresholdOf(epsilon) ? Math.sign(score) : 0;
}

/** The universum SVM's terms. Every point has two, so that a solution can start the next round. */
export function termsOf(points: Sides['known'], epsilon: number): Term[] {
  return points.flatMap(({ row, sign, cost }) =>
    [1, -1].map((side) =>
      sign === 0 ? hinge(row, side, cost, -epsilon) : hinge(row, side, side === sign ? cost : 0),
    ),
  );
}

/** The weights of the start, which ignores the unknown points, and of each round. */
export function threeClassRounds(
  { table, known, unknown }: Sides,
  { cost, epsilon, rounds, effort = BRISK }: ThreeClassOptions,
): Float64Array[] {
  const fixed = termsOf(known, epsilon).filter(({ high }) => high > 0);
  let solution = solveBox(table, fixed, effort);
  const path = [solution.w];
  for (let before: Sides['known'] = []; path.length <= rounds;) {
    const { w, alpha } = solution;
    const assigned = unknown.map((row) => ({ row, sign: sideOf(scoreAt(table, row, w), epsilon), cost }));
    if (assigned.every(({ sign }, place) => sign === before[place]?.sign)) break;
    solution = solveBox(table, [...fixed, ...termsOf(assigned, epsilon)], { ...effort, start: alpha });
    path.push(solution.w);
    before = assigned;
  }
  return path;
}

const parameters = sharedParameters.extend({
  unmarked: unmarkedWeight,
  epsilon: z
    .number()
    .min(0)
    .max(0.95)
    .default(0.01)
    .describe('How far from 0 an event of no class may score'),
  rounds: z.int().min(1).max(100).default(5).describe('The most rounds'),
});

export const threeClassSvm: RefineMethod<z.infer<typeof parameters>> = {
  id: '3c-svm',
  job: 'refine',
  name: 'Tri-class SVM',
  parameters,
  fit: (examples, { unmarked, epsilon, rounds, ...shared }) =>
    refined(examples, { ...shared, allowsNeither: true }, (problem) => {
      const planes = againstRest(problem, (sides) => {
        const options = { cost: unknownCost(sides, unmarked), epsilon, rounds };
        return inRounds(() => threeClassRounds(sides, options)).at(-1)!;
      });
      // The last feature is the constant 1, so this score is the threshold that a class must pass.
      return [...planes, new Float64Array(problem.table.width).fill(thresholdOf(epsilon), -1)];
    }),
};
