// Probabilistic principal components: a covariance of the form W Wᵀ + σ² I.
import { mean } from 'd3-array';
import { inverse, Matrix } from 'ml-matrix';
import { principalAxes, type Rows } from '../../../math/matrix.ts';

/** In squared spreads. Without it a component would collapse on a pile. */
const LEAST_NOISE = 1e-3;

export interface Factors {
  /** W: a row for each feature, and a column for each latent dimension. */
  loadings: Rows;
  /** σ². */
  noise: number;
}

export function covarianceOf({ loadings, noise }: Factors): Rows {
  return loadings.map((a, j) =>
    loadings.map((b, k) => a.reduce((sum, w, t) => sum + w * b[t], j === k ? noise : 0)),
  );
}

/** Steps 5 and 6 of Algorithm 2.2. The covariance need not be positive definite. */
export function factorsOf(covariance: Rows, latent: number): Factors {
  const axes = principalAxes(covariance);
  const kept = axes.slice(0, Math.max(1, Math.min(latent, axes.length - 1)));
  const noise = Math.max(LEAST_NOISE, mean(axes.slice(kept.length), ({ value }) => Math.max(0, value)) ?? 0);
  return {
    loadings: covariance.map((_, j) =>
      kept.map(({ value, vector }) => vector[j] * Math.sqrt(Math.max(LEAST_NOISE, value - noise))),
    ),
    noise,
  };
}

/** Equations 2.3 and 2.4, for the local covariance S. */
export function refitted({ loadings, noise }: Factors, scatter: Rows): Factors {
  const [W, S] = [new Matrix(loadings), new Matrix(scatter)];
  const sphere = Matrix.eye(W.columns, W.columns, noise);
  const inverseM = inverse(W.transpose().mmul(W).add(sphere));
  const SW = S.mmul(W);
  const next = SW.mmul(inverse(inverseM.mmul(W.transpose().mmul(SW)).add(sphere)));
  const explained = SW.mmul(inverseM).mul(next).sum();
  return { loadings: next.to2DArray(), noise: Math.max(LEAST_NOISE, (S.trace() - explained) / W.rows) };
}
