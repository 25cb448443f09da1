import * as z from 'zod';
import type { Method } from '../../method.ts';
import type { MixtureOptions } from '../../solvers/mixture/fit.ts';
import type { LimitedPoints } from '../../solvers/mixture/observations.ts';
import { fitLimited, type LimitedFit } from './fit-limited.ts';

const parameters = z.object({
  iterations: z
    .int()
    .min(1)
    .max(100_000)
    .default(1000)
    .describe('The most steps of EM, once the components are found'),
});

/** Fits a Gaussian mixture, in the points' own units. */
export interface ClusterMethod extends Method<'cluster'> {
  /** Otherwise it takes every value as it was recorded. */
  modelsLimits: boolean;
  fit(
    points: LimitedPoints,
    parameters: Record<string, unknown>,
    options: Omit<MixtureOptions, 'noise' | 'steps'>,
  ): LimitedFit;
}

function mixtureMethod(id: string, name: string, modelsLimits: boolean): ClusterMethod {
  return {
    id,
    job: 'cluster',
    name,
    parameters,
    modelsLimits,
    fit: (points, { iterations }, options) =>
      fitLimited(points, modelsLimits, { ...options, steps: iterations as number }),
  };
}

export const censoredEm = mixtureMethod('censored-em', 'Truncated and censored data EM', true);
export const plainEm = mixtureMethod('em', 'Standard EM', false);
