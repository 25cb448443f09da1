import { sum } from 'd3-array';
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { mixtures, type TruncatedMoments } from '../../../kernels/mixture.ts';
import type { Rows } from '../../../math/matrix.ts';
import { plus, type Vector } from '../../../math/vector.ts';
import type { Window } from './observations.ts';

export interface Gaussian {
  mean: Vector;
  covariance: Rows;
}

export interface Component extends Gaussian {
  /** Its share of the points that were recorded: the thesis's η. */
  weight: number;
}

export interface Factored {
  logDeterminant: number;
  precision: Rows;
}

/** Null unless the covariance is positive definite. */
export function factored(covariance: Rows): Factored | null {
  const symmetric = covariance.map((row, j) => row.map((value, k) => (k > j ? covariance[k][j] : value)));
  if (!symmetric.every((row) => row.every(Number.isFinite))) return null;
  const factors = new CholeskyDecomposition(symmetric);
  if (!factors.isPositiveDefinite()) return null;
  return {
    logDeterminant: 2 * sum(factors.lowerTriangularMatrix.diag(), Math.log),
    precision: factors.solve(Matrix.eye(covariance.length)).to2DArray(),
  };
}

export function marginalOf({ mean, covariance }: Gaussian, features: readonly number[]): Gaussian {
  return {
    mean: features.map((j) => mean[j]),
    covariance: features.map((j) => features.map((k) => covariance[j][k])),
  };
}

/** The second moments of `gaussian` about `centre`. */
export function scatterAbout({ mean, covariance }: Gaussian, centre: Vector): Rows {
  const offset = plus(mean, centre, -1);
  return covariance.map((row, j) => plus(row, offset, offset[j]));
}

/** The mean log density under `model`, without its constant, of points that have the moments of `data`. */
export function meanLogDensity(
  data: Gaussian,
  mean: Vector,
  { logDeterminant, precision }: Factored,
): number {
  const scatter = scatterAbout(data, mean);
  return -(logDeterminant + sum(precision, (row, j) => sum(row, (value, k) => value * scatter[j][k]))) / 2;
}

/** The one Gaussian with the moments of them all. */
export function pooled(components: readonly Component[]): Component {
  const weight = sum(components, (component) => component.weight);
  const meanOf = (values: (index: number) => number): number =>
    sum(components, (component, index) => component.weight * values(index)) / weight;
  const mean = components[0].mean.map((_, j) => meanOf((index) => components[index].mean[j]));
  const scatters = components.map((component) => scatterAbout(component, mean));
  return {
    weight,
    mean,
    covariance: mean.map((_, j) => mean.map((__, k) => meanOf((index) => scatters[index][j][k]))),
  };
}

/** `stride` times the way from one to the other. */
export function towards(from: Gaussian, to: Gaussian, stride: number): Gaussian {
  const along = (a: Vector, b: Vector): Vector => a.map((value, j) => value + stride * (b[j] - value));
  return {
    mean: along(from.mean, to.mean),
    covariance: from.covariance.map((row, j) => along(row, to.covariance[j])),
  };
}

export function truncatedFeatures({ lower, upper }: Window): number[] {
  return [...lower.keys()].filter((j) => lower[j] > -Infinity || upper[j] < Infinity);
}

/** The part of a marginal on `features` that lies in the window, with moments about the marginal's own mean. */
export function partInside(
  marginal: Gaussian,
  window: Window,
  features: readonly number[],
): TruncatedMoments {
  const [lower, upper] = [window.lower, window.upper].map((side) =>
    features.map((feature, j) => side[feature] - marginal.mean[j]),
  );
  return mixtures.truncatedMoments(marginal.covariance, lower, upper, true);
}

export function logShareInside(gaussian: Gaussian, window: Window): number {
  const features = truncatedFeatures(window);
  return features.length > 0
    ? partInside(marginalOf(gaussian, features), window, features).logProbability
    : 0;
}
