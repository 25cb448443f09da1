// The bounded constraint machine (Park, section 3.2): the widest margins in sum, with every score within ±1.
import { range } from 'd3-array';
import * as z from 'zod';
import { hinge, solveBox } from '../../../solvers/margin/box-dual.ts';
import { combined } from '../../../solvers/margin/table.ts';
import { blockDual, levelAmong } from './block-dual.ts';
import type { MultiClassProblem } from './joint.ts';
import { marginMethod, type MarginMethod, sharedParameters } from './margin-method.ts';
import { costParameter, type Pair } from './pair.ts';

/** Eq. 3.2. */
export function solveBcm({ table, signs, weights, effort }: Pair, C: number): Float64Array {
  const pull = combined(
    table,
    weights.map((weight, row) => C * weight * signs[row]),
  );
  const walls = [1, -1].flatMap((side) => range(table.count).map((row) => hinge(row, side, Infinity, -1)));
  return solveBox(table, walls, { ...effort, pull }).w;
}

/** Eq. 3.3: the scores sum to 0, and none is under -1. */
export function solveMultiBcm(problem: MultiClassProblem, C: number, sweeps = 60): Float64Array[] {
  const { table, labels, weights, classes } = problem;
  const pulls = range(classes).map((label) =>
    combined(
      table,
      weights.map((weight, row) => (C / 2) * weight * (Number(labels[row] === label) - 1 / classes)),
    ),
  );
  const { planes, sweep } = blockDual(problem, pulls);
  for (let turn = 0; turn < sweeps; turn++) {
    sweep((factors, _, scores, length) => {
      for (let label = 0; label < classes; label++) factors[label] = -1 - scores[label];
      const level = levelAmong(factors, 0, -1 / classes);
      for (let label = 0; label < classes; label++) factors[label] = Math.max(factors[label], level) / length;
    });
  }
  return planes;
}

export const bcm: MarginMethod = marginMethod({
  id: 'bcm',
  name: 'Bounded constraint machine',
  parameters: z.object({
    form: z
      .enum(['pairs', 'multi'])
      .default('pairs')
      .describe('A machine for each two classes, or one for all'),
    C: costParameter(0.1),
    ...sharedParameters.shape,
  }),
  // Given classes of unequal weight, it answers with the heavier everywhere.
  solverOf: ({ form, C }) =>
    form === 'multi'
      ? { solveAll: (problem) => solveMultiBcm(problem, C), rows: 2000, power: 0 }
      : { solve: (pair) => solveBcm(pair, C), weighs: 'equally' },
});
