// Equations 3.27 to 3.29. Under truncation they are one step of a fixed-point iteration, which can overshoot. Here
// that iteration is run on the truncated features alone, and shortened wherever it would lower the objective.
import { sum } from 'd3-array';
import { dot, plus } from '../../../math/vector.ts';
import { type Expectation, type Prior, WINDOW_PRIOR_POINTS } from './e-step.ts';
import {
  type Component,
  factored,
  type Gaussian,
  marginalOf,
  meanLogDensity,
  partInside,
  scatterAbout,
  towards,
  truncatedFeatures,
} from './gaussian.ts';
import type { Window } from './observations.ts';

const MOST_STEPS = 12;
const SHORTEST_STRIDE = 1 / 64;
/** In nats for the whole component. */
const TOLERANCE = 1e-5;
/** A component that has lost all its points keeps a weight with a logarithm. */
const LEAST_WEIGHT = 1e-12;

interface Attempt {
  gaussian: Gaussian;
  /** The objective, for each point. */
  value: number;
  /** Where 3.28 and 3.29 lead from here. */
  next: Gaussian;
}

/** `pull` is the part of the points for which the truncation is corrected. */
function attemptAt(
  gaussian: Gaussian,
  data: Gaussian,
  pull: number,
  window: Window,
  features: number[],
): Attempt | null {
  const factors = factored(gaussian.covariance);
  if (!factors) return null;
  const { logProbability, mean: m, covariance } = partInside(gaussian, window, features);
  const mean = plus(data.mean, m, -pull);
  const H = gaussian.covariance.map((row, j) => plus(plus(row, covariance[j], -1), m, -m[j]));
  return {
    gaussian,
    value: meanLogDensity(data, gaussian.mean, factors) - pull * logProbability,
    next: { mean, covariance: scatterAbout(data, mean).map((row, j) => plus(row, H[j], pull)) },
  };
}

/** The marginal on the truncated features whose part in the window best explains the data. */
function uncovered(
  start: Gaussian,
  data: Component,
  { strength }: Prior,
  window: Window,
  features: number[],
): Gaussian {
  const count = data.weight + strength;
  const own = marginalOf(data, features);
  const attempt = (gaussian: Gaussian): Attempt | null =>
    attemptAt(gaussian, own, (data.weight - WINDOW_PRIOR_POINTS) / count, window, features);
  let best = attempt(marginalOf(start, features))!;
  for (let [step, stride] = [0, 1]; step < MOST_STEPS && stride >= SHORTEST_STRIDE; step++) {
    const tried = attempt(towards(best.gaussian, best.next, stride));
    const gain = tried ? tried.value - best.value : -Infinity;
    if (gain > 0) best = tried!;
    if (Math.abs(gain) * count < TOLERANCE) break;
    stride = gain > 0 ? Math.min(1, 2 * stride) : stride / 2;
  }
  return best.gaussian;
}

/** Truncation leaves the regression of the other features on the truncated ones as it was. */
function withMarginal(data: Gaussian, marginal: Gaussian, features: number[]): Gaussian {
  const seen = marginalOf(data, features);
  const { precision } = factored(seen.covariance)!;
  const slopes = data.covariance.map((row) =>
    precision.map((own) => sum(features, (feature, j) => own[j] * row[feature])),
  );
  const shift = plus(marginal.mean, seen.mean, -1);
  const growth = marginal.covariance.map((row, j) => plus(row, seen.covariance[j], -1));
  const grown = slopes.map((own) => growth.map((row) => dot(row, own)));
  return {
    mean: data.mean.map((value, j) => value + dot(slopes[j], shift)),
    covariance: data.covariance.map((row, j) =>
      row.map((value, k) => value + dot(slopes[Math.min(j, k)], grown[Math.max(j, k)])),
    ),
  };
}

export function maximised({ components, moments }: Expectation, prior: Prior, window: Window): Component[] {
  const features = truncatedFeatures(window);
  const total = sum(moments, ({ weight }) => weight);
  return moments.map((data, index) => ({
    ...(features.length > 0
      ? withMarginal(data, uncovered(components[index], data, prior, window, features), features)
      : data),
    weight: Math.max(LEAST_WEIGHT, data.weight / total),
  }));
}
