import { clamp, dot } from '../../../math/vector.ts';
import type { Objective } from './solve.ts';

const SWEEPS = 200;
const TOLERANCE = 1e-3;

/** Maximises `linear·λ - λᵀQλ / 2` over `0 ≤ λ ≤ upper` by coordinates. It moves `lambda` there, and gives the value. */
export function maximiseInBox(
  quadratic: Float64Array,
  linear: ArrayLike<number>,
  upper: ArrayLike<number>,
  lambda: Float64Array,
): number {
  const size = lambda.length;
  const slopes = lambda.map((_, i) => linear[i] - dot(lambda, quadratic.subarray(i * size, (i + 1) * size)));
  for (let sweep = 0, worst = Infinity; sweep < SWEEPS && worst > TOLERANCE; sweep++) {
    worst = 0;
    for (let i = 0; i < size; i++) {
      const next = clamp(lambda[i] + slopes[i] / Math.max(quadratic[i * size + i], 1e-12), 0, upper[i]);
      const change = next - lambda[i];
      if (change === 0) continue;
      worst = Math.max(worst, Math.abs(slopes[i]));
      lambda[i] = next;
      for (let j = 0; j < size; j++) slopes[j] -= change * quadratic[i * size + j];
    }
  }
  return (dot(lambda, linear) + dot(lambda, slopes)) / 2;
}

/** The SVM's value with M for `yyᵀ`: the most of `Σλ - λᵀ(K∘M)λ / 2β` over `0 ≤ λ ≤ weights`. */
export function marginObjective(kernel: Float64Array, weights: ArrayLike<number>, beta: number): Objective {
  const size = weights.length;
  const lambda = new Float64Array(size);
  const ones = new Float64Array(size).fill(1);
  return (matrix) => {
    const quadratic = new Float64Array(size * size);
    for (let at = 0; at < quadratic.length; at++) quadratic[at] = (kernel[at] * matrix[at]) / beta;
    const value = maximiseInBox(quadratic, ones, weights, lambda);
    const gradient = new Float64Array(size * size);
    for (let i = 0, at = 0; i < size; i++)
      for (let j = 0; j < size; j++, at++)
        gradient[at] = (-kernel[at] * (lambda[i] * lambda[j])) / (2 * beta);
    return { value, gradient };
  };
}
