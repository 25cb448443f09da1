// Xu, convex large margin training, 2007: clustering by semidefinite programs, on the centres of k-means.
import { extent } from 'd3-array';
import * as z from 'zod';
import { dot } from '../../../math/vector.ts';
import type { SplitMethod } from '../../method.ts';
import { kMeans } from '../../solvers/k-means.ts';
import { combined, partOf } from '../../solvers/margin/table.ts';
import { matrixOf } from '../../solvers/sdp/cone.ts';
import { frameParameters, splitBy } from './frame.ts';
import { axesOf, multiClassRelaxation, twoClassRelaxation } from './relaxations.ts';
import { balancedSigns, labellingOf, type Labelling, type Task } from './task.ts';

/** Under a loose balance M is a blend of labellings, so more than its top eigenvector is read. */
const AXES = 3;

const parameters = frameParameters.extend({
  beta: z.number().min(1e-4).max(1e4).default(0.01).describe('The penalty on the weights, which is 1 / C'),
  prototypes: z.number().int().min(4).max(200).default(24).describe('The centres that stand for the events'),
  steps: z.number().int().min(10).max(2000).default(60).describe("The solver's steps"),
});
type Parameters = z.infer<typeof parameters>;

/** The `least` points at either end of an axis. */
function endsOf(axis: Float64Array, least: number): Int8Array[] {
  return extent(axis).map((end) =>
    balancedSigns(
      axis.map((place) => place - end!),
      least,
    ),
  );
}

export function relaxedLabellings(
  { points, table, groups, least, random }: Task,
  { beta, prototypes, steps }: Pick<Parameters, 'beta' | 'prototypes' | 'steps'>,
): Labelling[] {
  const cells = kMeans(points, Math.min(prototypes, table.count), random).filter(({ length }) => length > 0);
  const weights = cells.map(({ length }) => length);
  const means = cells.map((cell) =>
    combined(partOf(table, cell), new Float64Array(cell.length).fill(1 / cell.length)),
  );
  const summary = { kernel: matrixOf(cells.length, (i, j) => dot(means[i], means[j])), weights };
  const options = { steps, stride: 1, tolerance: 0.01 };
  function toPoints(values: Float64Array): Float64Array {
    const spread = new Float64Array(table.count);
    cells.forEach((cell, place) => cell.forEach((point) => (spread[point] = values[place])));
    return spread;
  }

  if (groups > 2) {
    const { matrix } = multiClassRelaxation(summary, groups, least, options);
    const labels = new Uint8Array(table.count);
    kMeans(axesOf(matrix, weights, groups - 1).map(toPoints), groups, random).forEach((own, group) =>
      own.forEach((point) => (labels[point] = group)),
    );
    return [labels];
  }
  const axes = axesOf(twoClassRelaxation(summary, least, beta, options).matrix, weights, AXES).map(toPoints);
  return [balancedSigns(axes[0], least), ...axes.flatMap((axis) => endsOf(axis, least))].map(labellingOf);
}

export const mmcSdp: SplitMethod<Parameters> = {
  id: 'mmc-sdp',
  job: 'split',
  name: 'Maximum margin clustering by semidefinite programming',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy((task) => relaxedLabellings(task, chosen), points, groups, chosen, true),
};
