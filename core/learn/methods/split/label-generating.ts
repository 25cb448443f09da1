// Li, Tsang, Kwok and Zhou, label-generating maximum margin clustering, 2009.
import { range } from 'd3-array';
import * as z from 'zod';
import type { SplitMethod } from '../../method.ts';
import { squaredHinge, type Term } from '../../solvers/margin/box-dual.ts';
import { cuttingPlanes, labellingsOf } from './cutting-planes.ts';
import { frameParameters, splitBy } from './frame.ts';

/** The paper's dual is this one's, scaled onto the simplex. A value V here is `-1 / 4V` there, so both choose the same μ. */
export function marginTerms(count: number, C: number): Term[] {
  return range(count).map((row) => squaredHinge(row, 1, C / 2));
}

const parameters = frameParameters.extend({
  C: z.number().min(1e-4).max(1e3).default(1).describe('The cost of an event inside the margin'),
  labellings: z.number().int().min(1).max(50).default(8).describe('The most labellings to generate'),
});

export const mmcLabelGenerating: SplitMethod<z.infer<typeof parameters>> = {
  id: 'mmc-label-generating',
  job: 'split',
  name: 'Label-generating maximum margin clustering',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy(
      (task) =>
        labellingsOf(
          cuttingPlanes(task, marginTerms(task.table.count, chosen.C), chosen.labellings),
          task.least,
        ),
      points,
      groups,
      chosen,
    ),
};
