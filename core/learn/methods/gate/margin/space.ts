// The features in which some classes are told apart: the channels, and a Gaussian kernel's low-rank features.
import { mean, range, sum } from 'd3-array';
import * as z from 'zod';
import type { Points, Surface } from '../../../method.ts';
import { countOf, thinnedTo } from '../../../points.ts';
import { gaussianSpace } from '../../../solvers/margin/feature-space.ts';
import { surfaceSchema } from '../../../solvers/margin/surface.ts';
import { emptyTable, rowOf, type Table } from '../../../solvers/margin/table.ts';
import { distancesBetween, type Moments } from './moments.ts';

/** A feature that says nothing alone may still matter beside another, so it keeps this share of the usual say. */
const LEAST_SAY = 0.1;
const CANDIDATES_PER_LANDMARK = 2;

export const kernelParameters = z.object({
  kernel: z.enum(['gaussian', 'linear']).default('gaussian').describe('Whether a boundary may bend'),
  gamma: z.number().min(0.01).max(100).default(0.5).describe('How sharply a boundary may bend'),
});
export type Bending = z.infer<typeof kernelParameters>;

/** A surface over points less the origin. Far from it, single precision would lose a narrow kernel. */
export interface Sited {
  origin: number[];
  surface: Surface;
}

export function sitedFields(
  features: number,
  scores: number,
): { origin: z.ZodType<number[]>; surface: z.ZodType<Surface> } {
  return {
    origin: z.array(z.number().min(-1e6).max(1e6)).length(features),
    surface: surfaceSchema(features, scores),
  };
}

export function centred(points: Points, origin: readonly number[]): Points {
  return points.map((column, k) => {
    const values = new Float64Array(column.length);
    const centre = origin[k];
    for (let at = 0; at < values.length; at++) values[at] = column[at] - centre;
    return values;
  });
}

/** A gate uses few channels, so each feature counts by how well it parts the classes. */
function scalesOf(classes: readonly Moments[], origin: readonly number[], gamma: number): number[] {
  const says = origin.map(() => 1e-9);
  classes.forEach((own, index) => {
    for (const other of classes.slice(0, index))
      distancesBetween(own, other).forEach((distance, k) => (says[k] += 1 - Math.exp(-distance)));
  });
  return says.map((say, k) => {
    const share = (say / sum(says) + LEAST_SAY / says.length) / (1 + LEAST_SAY);
    const variance = mean(classes, ({ means, variances }) => variances[k] + (means[k] - origin[k]) ** 2)!;
    return Math.sqrt((gamma * share) / variance);
  });
}

export interface Space {
  /** A row for each point. Its last feature is 1. */
  table: Table;
  sited(planes: readonly Float64Array[]): Sited;
}

export function spaceOf(
  given: Points,
  classes: readonly Moments[],
  { kernel, gamma }: Bending,
  landmarks: number,
): Space {
  const origin = given.map((_, k) => mean(classes, ({ means }) => means[k])!);
  const points = centred(given, origin);
  const features = given.length;
  const [scales, slopes] = [gamma, 1].map((own) => scalesOf(classes, origin, own));
  const bent =
    kernel === 'gaussian'
      ? gaussianSpace(thinnedTo(points, CANDIDATES_PER_LANDMARK * landmarks), scales, landmarks, 0)
      : null;
  const curves = bent?.tableOf(points) ?? emptyTable(countOf(points), 0);
  const table = emptyTable(curves.count, features + curves.width + 1);
  for (let row = 0, at = 0; row < table.count; row++, at += table.width) {
    for (let k = 0; k < features; k++) table.values[at + k] = slopes[k] * points[k][row];
    table.values.set(rowOf(curves, row), at + features);
    table.values[at + table.width - 1] = 1;
  }
  return {
    table,
    sited(planes) {
      const curved = bent?.surfaceOf(planes.map((w) => w.subarray(features, -1)));
      const weights = planes.map((w, score) => [
        w[w.length - 1],
        ...range(features).map((k) => slopes[k] * w[k]),
        ...(curved?.weights[score].slice(1 + features) ?? []),
      ]);
      return { origin, surface: { scales, centres: curved?.centres ?? [], weights } };
    },
  };
}
