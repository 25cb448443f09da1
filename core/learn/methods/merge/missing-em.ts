// The EM of section 2.A. All points of a tube lack the same features, so the E step runs on the marginal of those that
// they have, and the lacking ones are filled in afterwards, once for each tube and component.
import { sum } from 'd3-array';
import { dot, plus } from '../../../math/vector.ts';
import { recordSolve } from '../../fit-notes.ts';
import { expectation } from '../../solvers/mixture/e-step.ts';
import {
  type Component,
  factored,
  type Gaussian,
  marginalOf,
  pooled,
} from '../../solvers/mixture/gaussian.ts';
import { type Observations, observationsOf, unlimited } from '../../solvers/mixture/observations.ts';
import { covarianceOf, type Factors, refitted } from './ppca.ts';
import type { Tube } from './tubes.ts';

/** It keeps the moments of a component without points finite. */
const IMAGINED_POINTS = 1e-9;
const LEAST_WEIGHT = 1e-9;
const MOST_ROUNDS = 200;
/** In nats for each point. */
const TOLERANCE = 2e-4;

export interface Factorised extends Component, Factors {}

export interface Observed {
  features: number[];
  observations: Observations;
}

export function observed({ features, points }: Tube): Observed {
  return { features, observations: observationsOf(unlimited(points)) };
}

export function marginalsOf(components: readonly Component[], features: readonly number[]): Component[] {
  return components.map((component) => ({ ...marginalOf(component, features), weight: component.weight }));
}

/** For each component, the number and the moments of a tube's points in it. */
export function expectedIn(
  { features, observations }: Observed,
  components: readonly Component[],
): { moments: Component[]; objective: number } {
  const prior = { noise: features.map(() => 0), strength: IMAGINED_POINTS };
  return expectation(observations, marginalsOf(components, features), prior)!;
}

/** The moments on every feature, where those that were not `seen` follow from the others as the model has it. */
function completed(model: Gaussian, features: readonly number[], seen: Component): Component {
  const marginal = marginalOf(model, features);
  const { precision } = factored(marginal.covariance)!;
  const slopes = model.covariance.map((row) => {
    const own = features.map((feature) => row[feature]);
    return precision.map((weights) => dot(weights, own));
  });
  const shift = plus(seen.mean, marginal.mean, -1);
  const growth = seen.covariance.map((row, j) => plus(row, marginal.covariance[j], -1));
  const grown = slopes.map((own) => growth.map((row) => dot(row, own)));
  return {
    weight: Math.max(LEAST_WEIGHT, seen.weight),
    mean: model.mean.map((value, j) => value + dot(slopes[j], shift)),
    covariance: model.covariance.map((row, j) =>
      row.map((value, k) => value + dot(slopes[Math.min(j, k)], grown[Math.max(j, k)])),
    ),
  };
}

/**
 * One round of both stages (2.1 to 2.4), and the log-likelihood before it. Each component has further points with the
 * moments of its `anchor`, as many as that one's weight.
 */
export function stepped(
  tubes: readonly Observed[],
  components: readonly Factorised[],
  anchors: readonly Component[] = [],
): { components: Factorised[]; logLikelihood: number } {
  const parts = tubes.map((tube) => expectedIn(tube, components));
  const local = components.map((component, k) =>
    pooled([
      ...tubes.map(({ features }, tube) => completed(component, features, parts[tube].moments[k])),
      ...anchors.slice(k, k + 1),
    ]),
  );
  const total = sum(local, ({ weight }) => weight);
  return {
    logLikelihood: sum(parts, ({ objective }) => objective),
    components: local.map(({ weight, mean, covariance }, k) => {
      const factors = refitted(components[k], covariance);
      return { weight: weight / total, mean, covariance: covarianceOf(factors), ...factors };
    }),
  };
}

/**
 * Cells are not Gaussian, and EM would spend a small type's component on a large one's skew. So the start counts for
 * `anchor` times as much as the points.
 */
export function fitted(tubes: readonly Observed[], start: Factorised[], anchor: number): Factorised[] {
  const total = sum(tubes, ({ observations }) => observations.total);
  const anchors = start.map((component) => ({ ...component, weight: anchor * total * component.weight }));
  let now = { components: start, logLikelihood: -Infinity };
  let gain = Infinity;
  for (let round = 0; round < MOST_ROUNDS && gain > TOLERANCE * total; round++) {
    const next = stepped(tubes, now.components, anchors);
    [now, gain] = [next, Math.abs(next.logLikelihood - now.logLikelihood)];
  }
  recordSolve(gain <= TOLERANCE * total);
  return now.components;
}
