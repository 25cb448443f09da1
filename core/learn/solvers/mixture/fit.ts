// Chapter 3 of Lee's thesis from start to end. The components are found on a sample, sought again among the points
// that this explains worst, and then refined on batches that grow to all the points.
import { seededRandom } from '../../../math/random.ts';
import { clamp, type Vector } from '../../../math/vector.ts';
import { batchOf, sampleOf, strataOf } from './batches.ts';
import { assignment, logLikelihood, type Prior } from './e-step.ts';
import { type Effort, runEm } from './em.ts';
import type { Component } from './gaussian.ts';
import type { Observations } from './observations.ts';
import { grown, parametersOf, pruned, rearranged, startOf } from './search.ts';
import { type Merge, mergesOf } from './valleys.ts';

export const MAX_COMPONENTS = 200;
const MOST_FOUND = 64;
/** The sample leaves room for the rare populations that it cannot show. */
const MOST_IN_SAMPLE = 52;
const SAMPLE_POINTS = 30_000;
/** A given number of components needs fewer to find its places. */
const PLACING_POINTS = 12_000;
const BATCH_POINTS = 120_000;
const PRIOR_POINTS = 0.02;
const LAST_STEPS: Effort = { steps: 30, tolerance: 2e-4, patience: 1, exact: true };

export interface MixtureOptions {
  /** The number of components, if it is not to be found. */
  components?: number;
  /** For each feature, the variance that rounding adds. */
  noise: Vector;
  seed: number;
  /** The most steps of EM, once the components are found. */
  steps: number;
  report?(stage: string): void;
}

export interface MixtureFit {
  /** The largest first. */
  components: Component[];
  merges: Merge[];
  logLikelihood: number;
  steps: number;
  converged: boolean;
}

export function fitMixture(all: Observations, options: MixtureOptions): MixtureFit {
  const { components: count, noise, seed, steps, report = () => {} } = options;
  const prior: Prior = { noise, strength: PRIOR_POINTS };
  const random: () => number = seededRandom(seed);
  const onRound = (found: number): void => report(`Finding components, ${found} so far`);

  report('Finding components');
  let batch = sampleOf(all, count && all.total > SAMPLE_POINTS ? PLACING_POINTS : SAMPLE_POINTS, random);
  const start = startOf(batch, count ?? 1, prior, random);
  let fit = count
    ? rearranged(batch, start, prior)
    : pruned(batch, grown(batch, start, prior, batch === all ? MOST_FOUND : MOST_IN_SAMPLE, onRound), prior);

  if (batch !== all) {
    report('Looking for rare populations');
    const strata = strataOf(assignment(all, fit.components), fit.components.length);
    batch = batchOf(all, strata, SAMPLE_POINTS, random);
    fit = count
      ? rearranged(batch, fit.components, prior)
      : grown(batch, fit.components, prior, MOST_FOUND, onRound);
    batch = all.total > 2 * BATCH_POINTS ? batchOf(all, strata, BATCH_POINTS, random) : all;
  }

  report('Refining');
  // Many points settle the parameters in a step that gains little for each. Few need the flat end of the climb.
  const tolerance = clamp(1e-9 * all.total, 1e-7, 5e-5);
  const refined = runEm(batch, fit.components, prior, { steps, tolerance });
  const last = runEm(all, refined.components, prior, {
    ...LAST_STEPS,
    steps: Math.min(steps, LAST_STEPS.steps),
    // The first step on all points also makes up for the chance in the batch, which is no sign that more is to come.
    tolerance:
      LAST_STEPS.tolerance +
      (batch === all ? 0 : (parametersOf(noise.length) * refined.components.length) / BATCH_POINTS),
  });
  const order = [...last.components.keys()].sort(
    (a, b) => last.components[b].weight - last.components[a].weight,
  );
  const components = order.map((index) => last.components[index]);
  return {
    components,
    // Beyond the truncation a component is guesswork, so valleys are sought among the points that were recorded.
    merges: mergesOf(
      order.map((index) => ({ ...last.moments[index], weight: last.components[index].weight })),
    ),
    logLikelihood: logLikelihood(all, components),
    steps: refined.trace.length + last.trace.length - 2,
    converged: refined.converged && last.converged,
  };
}
