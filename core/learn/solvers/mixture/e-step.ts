import { range, sum } from 'd3-array';
import { type FlatComponents, mixtures } from '../../../kernels/mixture.ts';
import { identity } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';
import { type Component, factored, type Gaussian, logShareInside, meanLogDensity } from './gaussian.ts';
import type { Observations } from './observations.ts';

/**
 * Left to the likelihood, a mostly hidden component walks away from the window. This many times the logarithm of its
 * share inside is added to the objective.
 */
export const WINDOW_PRIOR_POINTS = 1;

/** What keeps a component from collapsing. Points are in units of their spread, about 0. */
export interface Prior {
  /** For each feature, a variance that every point is taken to have of its own, as from rounding. */
  noise: Vector;
  /** Each component has this many further points, which are standard normal. */
  strength: number;
}

/** A mixture with its E step. */
export interface Expectation {
  components: Component[];
  /** For each component, the moments of its completed points (3.22 to 3.25), with their number as `weight`. */
  moments: Component[];
  /** The log-likelihood, with the prior and the tether. */
  objective: number;
}

export interface Assignment {
  labels: Uint16Array;
  rivals: Uint16Array;
  /** The log odds of each point's component against its rival. */
  leads: Float32Array;
  logDensities: Float32Array;
}

export function flattened(components: readonly Gaussian[], logWeights: readonly number[]): FlatComponents {
  const size = components[0].mean.length;
  const [means, covariances] = [size, size * size].map((each) => new Float64Array(each * components.length));
  components.forEach(({ mean, covariance }, index) => {
    means.set(mean, index * size);
    covariance.forEach((row, j) => covariances.set(row, (index * size + j) * size));
  });
  return { logWeights: Float64Array.from(logWeights), means, covariances };
}

function standardNormal(size: number): Gaussian {
  return { mean: range(size).fill(0), covariance: identity(size) };
}

/** From one component's sums, with the prior's points among them. */
function momentsFrom(sums: Float64Array, { noise, strength }: Prior): Component {
  const size = noise.length;
  const count = sums[0] + strength;
  const mean = noise.map((_, j) => sums[1 + j] / count);
  const product = (j: number, k: number): number => sums[1 + size + Math.max(j, k) * size + Math.min(j, k)];
  const covariance = mean.map((a, j) =>
    mean.map((b, k) => (product(j, k) + (j === k ? strength + sums[0] * noise[j] : 0)) / count - a * b),
  );
  return { weight: sums[0], mean, covariance };
}

/** Null if a covariance is not positive definite. Unless `exact`, points with two or three censored values are approximated. */
export function expectation(
  observations: Observations,
  components: Component[],
  prior: Prior,
  exact = false,
): Expectation | null {
  const factors = components.map(({ covariance }) => factored(covariance));
  if (!factors.every((factor) => factor !== null)) return null;
  const inside = components.map((component) => logShareInside(component, observations));
  const logWeights = components.map(
    ({ weight }, index) =>
      Math.log(weight) -
      inside[index] -
      sum(prior.noise, (noise, j) => noise * factors[index].precision[j][j]) / 2,
  );
  const size = prior.noise.length;
  const stride = 1 + size + size * size;
  const sums = new Float64Array(stride * components.length);
  const likelihood = mixtures.expectMixture(sums, observations, flattened(components, logWeights), exact);
  const imagined = standardNormal(size);
  const penalties = components.map(
    ({ mean }, index) =>
      WINDOW_PRIOR_POINTS * inside[index] + prior.strength * meanLogDensity(imagined, mean, factors[index]),
  );
  return {
    components,
    moments: components.map((_, index) => momentsFrom(sums.subarray(index * stride), prior)),
    objective: penalties.reduce((total, penalty) => total + penalty, likelihood),
  };
}

/** The log-likelihood alone, of points that lie in the window. */
export function logLikelihood(observations: Observations, components: readonly Component[]): number {
  const size = observations.columns.length;
  const logWeights = components.map((each) => Math.log(each.weight) - logShareInside(each, observations));
  const sums = new Float64Array((1 + size + size * size) * components.length);
  return mixtures.expectMixture(sums, observations, flattened(components, logWeights), true);
}

/** In the observations' own order. `logWeights` are before truncation, and need not add up to anything. */
export function assignment(
  observations: Observations,
  components: readonly Component[],
  logWeights = components.map((each) => Math.log(each.weight) - logShareInside(each, observations)),
): Assignment {
  const count = observations.places.length;
  const labels = new Uint16Array(count);
  const rivals = new Uint16Array(count);
  const leads = new Float32Array(count);
  const logDensities = new Float32Array(count);
  mixtures.assignMixture(
    labels,
    rivals,
    leads,
    logDensities,
    observations,
    flattened(components, logWeights),
  );
  return { labels, rivals, leads, logDensities };
}
