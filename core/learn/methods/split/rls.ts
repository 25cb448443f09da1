// Pahikkala, Airola, Gieseke and Kramer, unsupervised multi-class regularised least squares, 2014.
import { range, sort } from 'd3-array';
import * as z from 'zod';
import type { SplitMethod } from '../../method.ts';
import { Assignment, hatOf } from './assignment.ts';
import { frameParameters, splitBy } from './frame.ts';
import { ridgeRows } from './ridge.ts';
import type { Task } from './task.ts';

const ROUNDS = 20;

/** Algorithm 3, with a target size for each cluster: the paper's own rule makes them all equal. */
export function shake(assignment: Assignment, targets: readonly number[]): void {
  // A cluster that was emptied would grow again from the same stray, whatever the start.
  const kept = Math.floor(Math.min(...targets) / 2);
  for (let round = 0; round <= ROUNDS; round++) {
    targets.forEach((target, cluster) => {
      while (assignment.sizes[cluster] < Math.floor(target / 2 ** round + target)) {
        const point = assignment.cheapestFor(cluster, kept);
        if (point < 0) break;
        assignment.move(point, cluster);
      }
    });
  }
}

const parameters = frameParameters.extend({
  ridge: z
    .number()
    .min(1e-4)
    .max(1e4)
    .default(2 ** -4)
    .describe("The penalty on the weights: the paper's λ"),
  restarts: z.number().int().min(1).max(100).default(5).describe('Random starts under each balance limit'),
});
type Parameters = z.infer<typeof parameters>;

/** Shakes towards the balance limit, then lets the sizes go free above it. The best result comes first. */
export function shaken(
  { table, groups, least, random }: Task,
  { ridge, restarts }: Pick<Parameters, 'ridge' | 'restarts'>,
): Assignment[] {
  const hat = hatOf(ridgeRows(table, ridge));
  const { count } = table;
  const targets = groups === 2 ? [count - least, least] : range(groups).map(() => count / groups);
  const results = range(restarts).map(() => {
    const assignment = new Assignment(
      hat,
      new Uint8Array(count).map(() => random() * groups),
      groups,
    );
    shake(assignment, targets);
    while (assignment.improve(least));
    return assignment;
  });
  return sort(results, ({ loss }) => loss);
}

export const rlsClustering: SplitMethod<Parameters> = {
  id: 'rls-clustering',
  job: 'split',
  name: 'Unsupervised multi-class regularised least squares',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy((task) => shaken(task, chosen).map(({ labels }) => labels), points, groups, chosen, true),
};
