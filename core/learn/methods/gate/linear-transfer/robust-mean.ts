import { median, sum } from 'd3-array';
import { identity, type Rows, solvePositiveDefinite } from '../../../../math/matrix.ts';
import { dot, norm, plus, type Vector } from '../../../../math/vector.ts';

const MAX_ROUNDS = 100;

export interface Location {
  mean: Vector;
  covariance: Rows;
}

/**
 * Lee's Algorithm 4.2: the mean and covariance under Huber's loss. It starts from the median, and shrinks the
 * covariance towards a sphere, since there are often fewer vectors than dimensions.
 */
export function robustMean(vectors: readonly Vector[]): Location {
  const size = vectors[0].length;
  let mean = vectors[0].map((_, k) => median(vectors, (u) => u[k])!);
  const sphere = Math.max(1e-12, median(vectors, (u) => norm(plus(u, mean, -1)) ** 2)! / size);
  // With more trust than this, one outlier could widen the covariance until it passed for typical.
  const trust = Math.max(0.01, (vectors.length - 2) / (vectors.length + 2 * size));
  const cutoff = Math.sqrt(size);
  let covariance = identity(size).map((row) => row.map((value) => value * sphere));

  for (let round = 0; round < MAX_ROUNDS; round++) {
    const precision = solvePositiveDefinite(covariance, identity(size))!;
    const weights = vectors.map((u) => {
      const offset = plus(u, mean, -1);
      return Math.min(
        1,
        cutoff /
          Math.sqrt(
            dot(
              offset,
              precision.map((row) => dot(row, offset)),
            ),
          ),
      );
    });
    const previous = mean;
    mean = previous.map((_, k) => sum(vectors, (u, m) => weights[m] * u[k]) / sum(weights));
    const offsets = vectors.map((u, m) => u.map((value, k) => weights[m] * (value - mean[k])));
    const freedom = Math.max(1, dot(weights, weights) - 1);
    covariance = identity(size).map((row, j) =>
      row.map(
        (unit, k) => (trust * sum(offsets, (u) => u[j] * u[k])) / freedom + (1 - trust) * sphere * unit,
      ),
    );
    if (round > 0 && norm(plus(mean, previous, -1)) < 1e-9) break;
  }
  return { mean, covariance };
}
