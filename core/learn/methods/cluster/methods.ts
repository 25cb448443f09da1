import * as z from 'zod';
import type { ClusterMethod } from '../../method.ts';

const parameters = z.object({
  iterations: z
    .int()
    .min(1)
    .max(100_000)
    .default(1000)
    .describe('The most steps of EM, once the components are found'),
});

export const censoredEm: ClusterMethod = {
  id: 'censored-em',
  job: 'cluster',
  name: 'Truncated and censored data EM',
  parameters,
  modelsLimits: true,
};

export const plainEm: ClusterMethod = {
  id: 'em',
  job: 'cluster',
  name: 'Standard EM',
  parameters,
  modelsLimits: false,
};
