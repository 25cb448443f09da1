import { sum } from 'd3-array';
import { type Expectation, expectation, type Prior } from './e-step.ts';
import { type Component, towards } from './gaussian.ts';
import { maximised } from './m-step.ts';
import type { Observations } from './observations.ts';

const LONGEST_STRIDE = 30;

export interface Effort {
  steps: number;
  /** It has converged when `patience` steps in a row gain less than this, in nats for each point. */
  tolerance: number;
  patience?: number;
  exact?: boolean;
}

export interface Fit extends Expectation {
  /** The objective before each step, and after the last. */
  trace: number[];
  converged: boolean;
}

function overshot(from: readonly Component[], to: readonly Component[], stride: number): Component[] {
  const weights = from.map(({ weight }, index) => weight * (to[index].weight / weight) ** stride);
  const total = sum(weights);
  return from.map((own, index) => ({ ...towards(own, to[index], stride), weight: weights[index] / total }));
}

/**
 * EM. Much hidden data makes its steps short, so they are lengthened for as long as that raises the objective
 * (Salakhutdinov and Roweis, 2003).
 */
export function runEm(
  observations: Observations,
  start: Component[],
  prior: Prior,
  { steps, tolerance, patience = 2, exact }: Effort,
): Fit {
  const at = (components: Component[]): Expectation | null =>
    expectation(observations, components, prior, exact);
  let now = at(start)!;
  const trace = [now.objective];
  for (let [stride, calm] = [1, 0]; trace.length <= steps;) {
    const target = maximised(now, prior, observations);
    const bold = stride > 1 ? at(overshot(now.components, target, stride)) : null;
    const isBetter = bold !== null && bold.objective > now.objective;
    const next = isBetter ? bold : at(target);
    stride = isBetter || stride === 1 ? Math.min(LONGEST_STRIDE, 1.7 * stride) : 1;
    const gain = next ? (next.objective - now.objective) / observations.total : NaN;
    // An exact step cannot fall. One that does has reached the error of the rectangle probabilities.
    if (!(gain > 0)) return { ...now, trace, converged: Number.isFinite(gain) };
    now = next!;
    trace.push(now.objective);
    calm = gain < tolerance ? calm + 1 : 0;
    if (calm === patience) return { ...now, trace, converged: true };
  }
  return { ...now, trace, converged: false };
}

/** A component for each part of the observations, from one step of EM that starts at `whole`. */
export function componentsFor(parts: readonly Observations[], whole: Component, prior: Prior): Component[] {
  const total = sum(parts, (part) => part.total);
  return parts.map((part) => ({
    ...expectation(part, [{ ...whole, weight: 1 }], prior)!.moments[0],
    weight: Math.max(part.total, 1e-3) / total,
  }));
}
