// Zhang and Zhou, Optimal margin distribution clustering, 2018, on a working set of labellings in place of all of them.
import { range } from 'd3-array';
import * as z from 'zod';
import type { SplitMethod } from '../../method.ts';
import { squaredHinge, type Term } from '../../solvers/margin/box-dual.ts';
import { cuttingPlanes, labellingsOf } from './cutting-planes.ts';
import { frameParameters, splitBy } from './frame.ts';

const parameters = frameParameters.extend({
  lambda: z
    .number()
    .min(0.01)
    .max(1e5)
    .default(10)
    .describe('The cost of margins that stray from their mean'),
  nu: z
    .number()
    .min(0.01)
    .max(1)
    .default(0.6)
    .describe('The cost of a margin above the mean, relative to one below'),
  theta: z.number().min(0).max(0.95).default(0.2).describe('How far a margin may stray at no cost'),
  labellings: z.number().int().min(1).max(50).default(8).describe('The most labellings to generate'),
});
type Parameters = z.infer<typeof parameters>;

export function distributionTerms(
  count: number,
  { lambda, nu, theta }: Pick<Parameters, 'lambda' | 'nu' | 'theta'>,
): Term[] {
  const cost = lambda / (count * (1 - theta) ** 2);
  return range(count).flatMap((row) => [
    squaredHinge(row, 1, cost, 1 - theta),
    squaredHinge(row, -1, nu * cost, -1 - theta),
  ]);
}

export const odmClustering: SplitMethod<Parameters> = {
  id: 'odm-clustering',
  job: 'split',
  name: 'Optimal margin distribution clustering',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy(
      (task) =>
        labellingsOf(
          cuttingPlanes(task, distributionTerms(task.table.count, chosen), chosen.labellings),
          task.least,
        ),
      points,
      groups,
      chosen,
    ),
};
