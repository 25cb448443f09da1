// Xu, convex large margin training, 2007: clustering by semidefinite programs, on the centres of k-means.
import * as z from 'zod';
import { dot } from '../../math/vector.ts';
import { combined, partOf } from '../margin/table.ts';
import type { SplitMethod } from '../method.ts';
import { kMeans } from '../mixture/k-means.ts';
import { matrixOf } from '../sdp/cone.ts';
import { frameParameters, splitBy } from './frame.ts';
import { multiClassRelaxation, rounded, twoClassRelaxation } from './relaxations.ts';
import type { Labelling, Task } from './task.ts';

const parameters = frameParameters.extend({
  beta: z.number().min(1e-4).max(1e4).default(1).describe('The penalty on the weights, which is 1 / C'),
  prototypes: z.number().int().min(4).max(200).default(24).describe('The centres that stand for the events'),
  steps: z.number().int().min(10).max(2000).default(60).describe("The solver's steps"),
});
type Parameters = z.infer<typeof parameters>;

export function relaxedLabels(
  { points, table, groups, least, random }: Task,
  { beta, prototypes, steps }: Pick<Parameters, 'beta' | 'prototypes' | 'steps'>,
): Labelling {
  const cells = kMeans(points, Math.min(prototypes, table.count), random).filter(({ length }) => length > 0);
  const weights = cells.map(({ length }) => length);
  const means = cells.map((cell) =>
    combined(partOf(table, cell), new Float64Array(cell.length).fill(1 / cell.length)),
  );
  const summary = { kernel: matrixOf(cells.length, (i, j) => dot(means[i], means[j])), weights };
  const options = { steps, tolerance: 0.01 };
  const { matrix } =
    groups === 2
      ? twoClassRelaxation(summary, least, beta, options)
      : multiClassRelaxation(summary, groups, least, options);
  const labels = new Uint8Array(table.count);
  rounded(matrix, weights, groups, random).forEach((label, cell) =>
    cells[cell].forEach((point) => (labels[point] = label)),
  );
  return labels;
}

export const mmcSdp: SplitMethod<Parameters> = {
  id: 'mmc-sdp',
  job: 'split',
  name: 'Maximum margin clustering by semidefinite programming',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy((task) => [relaxedLabels(task, chosen)], points, groups, chosen, true),
};
