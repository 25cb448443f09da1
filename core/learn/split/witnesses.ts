// A sample of the points, which turns a labelling into a direction and judges it.
import { mean, range } from 'd3-array';
import { project, summarise } from '../../kernels/columns.ts';
import { identity, solvePositiveDefinite } from '../../math/matrix.ts';
import { clamp, dot, norm, times, type Vector } from '../../math/vector.ts';
import type { Points } from '../method.ts';
import { countOf } from '../points.ts';

const FENCE = 0.005;
/** One value that this share of the points have is a pile. */
const PILE = 0.005;
/** In deviations of a feature with a pile. Any finer smoothing finds a valley between a cloud and its own clipped edge. */
const GRAIN = 0.2;

export interface Witnesses {
  points: Points;
  /** The points with far strays drawn in, centred, and scaled to a mean squared length of 1. */
  tamed: Points;
  /** The unit direction of Fisher's discriminant, for two groups whose means differ by this much. */
  discriminant(difference: Vector): Vector;
  /** The least smoothing along a unit direction. */
  grainAlong(direction: Vector): number;
}

function fencedAndCentred(column: Float64Array): Float64Array {
  const [low, high] = summarise(column, [FENCE, 1 - FENCE]).quantiles;
  const reach = (high - low) / 2;
  const fenced = column.map((value) => clamp(value, low - reach, high + reach) - low);
  return project([fenced], [1], -summarise(fenced).mean);
}

function hasPile(column: Float64Array): boolean {
  const [sorted, size] = [column.toSorted(), Math.ceil(PILE * column.length)];
  return sorted.some((value, at) => value === sorted[at + size]);
}

/** Null if they all but coincide. */
export function witnessesOf(points: Points): Witnesses | null {
  const [centred, count] = [points.map(fencedAndCentred), countOf(points)];
  const triangle = centred.map((column, j) => range(j + 1).map((k) => dot(column, centred[k]) / count));
  const variances = triangle.map((row, j) => row[j]);
  const variance = mean(variances)!;
  if (!(variance > 1e-14)) return null;
  // With few points for each feature, the plain discriminant would part any labelling.
  const ridge = variance * (1e-4 + points.length / count);
  const covariance = centred.map((_, j) =>
    centred.map((__, k) => triangle[Math.max(j, k)][Math.min(j, k)] + (j === k ? ridge : 0)),
  );
  const precision = solvePositiveDefinite(covariance, identity(points.length))!;
  const grains = points.map((column, j) => (hasPile(column) ? GRAIN * Math.sqrt(variances[j]) : 0));
  return {
    points,
    tamed: centred.map((column) => project([column], [1 / Math.sqrt(variance * points.length)], 0)),
    discriminant(difference) {
      const direction = precision.map((row) => dot(row, difference));
      return times(direction, 1 / (norm(direction) || 1));
    },
    grainAlong: (direction) => norm(direction.map((weight, j) => weight * grains[j])),
  };
}
