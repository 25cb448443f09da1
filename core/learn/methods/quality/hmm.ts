// An ordinary hidden Markov model: a steady state and a disturbed one, each Gaussian.
import * as z from 'zod';
import type { QualityMethod, Series } from '../../method.ts';
import { type Emission, fittedStates } from './baum-welch.ts';
import { outliersOf } from './series.ts';
import { unmarkedMethod } from './unmarked.ts';

export const DEFAULT_ROUNDS = 3;

/** The steady state is known, so that it cannot grow to take in a mild disturbance. */
function emissionOf({ values, noise, wander }: Series): Emission {
  const steadyVariance = noise ** 2 + wander ** 2;
  return (chances) => {
    let weight = Number.EPSILON;
    let sum = 0;
    let squares = 0;
    for (let bin = 0; bin < values.length; bin++) {
      weight += chances[bin];
      sum += chances[bin] * values[bin];
      squares += chances[bin] * values[bin] ** 2;
    }
    const mean = sum / weight;
    const variance = Math.max(steadyVariance, squares / weight - mean ** 2);
    const penalty = Math.log(variance / steadyVariance) / 2;
    const logLikelihoods = new Float64Array(2 * values.length);
    for (let bin = 0; bin < values.length; bin++) {
      logLikelihoods[2 * bin] = -(values[bin] ** 2) / (2 * steadyVariance);
      logLikelihoods[2 * bin + 1] = -((values[bin] - mean) ** 2) / (2 * variance) - penalty;
    }
    return logLikelihoods;
  };
}

export function hiddenStates(series: Series, rounds: number): Uint8Array {
  const start = new Float64Array(outliersOf(series));
  return fittedStates(emissionOf(series), start, [start.length], rounds)[0];
}

export const hmm: QualityMethod = unmarkedMethod({
  id: 'hmm',
  name: 'Hidden Markov model',
  parameters: z.object({
    rounds: z.int().min(0).max(100).default(DEFAULT_ROUNDS).describe('Rounds of expectation-maximisation'),
  }),
  flagSeries: (series, { rounds }) => hiddenStates(series, rounds),
});
