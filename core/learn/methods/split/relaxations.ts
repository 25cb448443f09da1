// Xu's semidefinite relaxations of clustering, for points with weights.
import { range, sum } from 'd3-array';
import { dot } from '../../../math/vector.ts';
import { matrixOf, spectrumOf } from '../../solvers/sdp/cone.ts';
import { balanceOf } from '../../solvers/sdp/constraints.ts';
import { marginObjective } from '../../solvers/sdp/margin-objective.ts';
import { linearObjective, type SdpOptions, type SdpSolution, solveSdp } from '../../solvers/sdp/solve.ts';

export interface Prototypes {
  kernel: Float64Array;
  weights: number[];
}

/** Problem (3.4). Each group has a weight of at least `least`. */
export function twoClassRelaxation(
  { kernel, weights }: Prototypes,
  least: number,
  beta: number,
  options: SdpOptions,
): SdpSolution {
  const slack = sum(weights) - 2 * least;
  return solveSdp(
    marginObjective(kernel, weights, beta),
    {
      size: weights.length,
      bounds: (row, column) => [row === column ? 1 : -1, 1],
      sums: balanceOf(weights, -slack, slack),
    },
    options,
  );
}

/** Moves the weighted mean of the points behind a matrix of dot products to the origin. */
function centred(matrix: Float64Array, weights: readonly number[]): Float64Array {
  const size = weights.length;
  const total = sum(weights);
  const means = range(size).map((row) => dot(weights, matrix.subarray(row * size)) / total);
  const grand = dot(weights, means) / total;
  return matrixOf(size, (row, column) => matrix[row * size + column] - means[row] - means[column] + grand);
}

/**
 * Problem (4.7), for `M - eeᵀ/k`. By symmetry some optimum has `D = 1/k`, where no margin is left and the objective is
 * that of kernel k-means.
 */
export function multiClassRelaxation(
  { kernel, weights }: Prototypes,
  groups: number,
  least: number,
  options: SdpOptions,
): SdpSolution {
  const size = weights.length;
  const products = centred(kernel, weights);
  const slack = sum(weights) / groups - least;
  return solveSdp(
    linearObjective(matrixOf(size, (i, j) => -(weights[i] * weights[j]) * products[i * size + j])),
    {
      size,
      bounds: (row, column) => [Number(row === column) - 1 / groups, 1 - 1 / groups],
      sums: balanceOf(weights, -slack, slack),
    },
    options,
  );
}

/** The top eigenvectors. Centring removes the one that says only that most points agree. */
export function axesOf(matrix: Float64Array, weights: readonly number[], count: number): Float64Array[] {
  const size = weights.length;
  const roots = weights.map(Math.sqrt);
  const products = centred(matrix, weights);
  return spectrumOf(matrixOf(size, (i, j) => roots[i] * roots[j] * products[i * size + j]))
    .slice(0, count)
    .map(({ vector }) => Float64Array.from(vector, (value, i) => value / roots[i]));
}
