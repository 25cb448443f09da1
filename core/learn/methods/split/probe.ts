// A sample of the points, which turns a labelling into a direction and judges it.
import { range } from 'd3-array';
import { project, summarise } from '../../../kernels/columns.ts';
import { identity, solvePositiveDefinite } from '../../../math/matrix.ts';
import { clamp, dot, norm, times, type Vector } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import { type Valley, valleyIn, type ValleyOptions } from './valley.ts';

const FENCE = 0.005;
/** A smaller deviation is rounding. */
const CONSTANT = 1e-6;
/** One value that this share of the points have is a pile. */
const PILE = 0.005;
/** In deviations of a feature with a pile. Any finer smoothing finds a valley between a cloud and its own clipped edge. */
const GRAIN = 0.2;

export interface Probe {
  points: Points;
  /** The points with far strays drawn in, centred, and in units of their own deviations. */
  tamed: Points;
  /** The unit direction of Fisher's discriminant, for two groups whose tamed means differ by this much. */
  discriminant(difference: Vector): Vector;
  /** The best cut in `values`, which are the places of these or other points along a unit direction. */
  valleyAlong(
    direction: Vector,
    values: Float64Array,
    options: Omit<ValleyOptions, 'features' | 'grain'>,
  ): Valley | null;
}

function fencedAndCentred(column: Float64Array): Float64Array {
  const [low, high] = summarise(column, [FENCE, 1 - FENCE]).quantiles;
  const reach = (high - low) / 2;
  const fenced = column.map((value) => clamp(value, low - reach, high + reach) - low);
  return project([fenced], [1], -summarise(fenced).mean);
}

function hasPile(column: Float64Array): boolean {
  const sorted = column.toSorted();
  const size = Math.ceil(PILE * column.length);
  return sorted.some((value, at) => value === sorted[at + size]);
}

/** Null if they all but coincide. */
export function splitProbeOf(points: Points): Probe | null {
  const centred = points.map(fencedAndCentred);
  const count = countOf(points);
  const deviations = centred.map((column) => Math.sqrt(dot(column, column) / count));
  // After a cut, the feature that it was made on is narrow, and noise in the others would hide its next gap.
  const scales = deviations.map((deviation) => (deviation > CONSTANT ? 1 / deviation : 0));
  if (scales.every((scale) => scale === 0)) return null;
  const tamed = centred.map((column, j) => project([column], [scales[j]], 0));
  const triangle = tamed.map((column, j) => range(j + 1).map((k) => dot(column, tamed[k]) / count));
  // With few points for each feature, the plain discriminant would part any labelling.
  const ridge = points.length / count;
  const correlation = tamed.map((_, j) =>
    tamed.map((__, k) => triangle[Math.max(j, k)][Math.min(j, k)] + (j === k ? ridge : 0)),
  );
  const precision = solvePositiveDefinite(correlation, identity(points.length))!;
  const grains = points.map((column, j) => (hasPile(column) ? GRAIN * deviations[j] : 0));
  return {
    points,
    tamed,
    discriminant(difference) {
      const direction = precision.map((row, j) => scales[j] * dot(row, difference));
      return times(direction, 1 / (norm(direction) || 1));
    },
    valleyAlong(direction, values, options) {
      const grain = norm(direction.map((weight, j) => weight * grains[j]));
      return valleyIn(values, { ...options, features: points.length, grain });
    },
  };
}
