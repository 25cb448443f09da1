import * as z from 'zod';
import { intervalSchema } from '../../../cytometry/dimension.ts';
import { markerTitle } from '../../../cytometry/imputed.ts';
import { scaleSchema } from '../../../cytometry/scales/scale.ts';
import { MAX_COMPONENTS } from '../../../learn/solvers/mixture/fit.ts';
import { factored } from '../../../learn/solvers/mixture/gaussian.ts';
import { headerSchema } from '../format.ts';

export const MAX_CLUSTER_CHANNELS = 64;

const channelSchema = z.object({
  name: z.string(),
  marker: z.string().nullable(),
  /** The components lie on this scale, or without one in the channel's own units. */
  scale: scaleSchema.nullable(),
  /** In the channel's units before compensation. An event at a limit may truly lie anywhere beyond it. */
  censor: intervalSchema,
  /** In the channel's units. Events beyond were never recorded. */
  truncate: intervalSchema,
});
export type ClusterChannel = z.infer<typeof channelSchema>;

export function titleOf({ name, marker }: Pick<ClusterChannel, 'name' | 'marker'>): string {
  return markerTitle({ name, label: marker });
}

const componentSchema = z.object({
  /** Its share of all cells, recorded or not: the thesis's π. */
  weight: z.number().positive(),
  /** Its share of the recorded events: η. */
  observedWeight: z.number().positive(),
  mean: z.array(z.number()),
  covariance: z.array(z.array(z.number())),
  /** The share of it that lies beyond the truncation. */
  lost: z.number(),
  /** The events that it is the likeliest for, how many of those are at a limit, and the mean of their recorded values. */
  events: z.number(),
  saturated: z.number(),
  recordedMean: z.array(z.number()),
});
export type ClusterComponent = z.infer<typeof componentSchema>;

export const clusterModelSchema = z
  .object({
    ...headerSchema('clusters'),
    method: z.string(),
    samples: z.array(z.string()),
    channels: z.array(channelSchema).min(1).max(MAX_CLUSTER_CHANNELS),
    /** On each channel's scale, the 1st and 99th percentiles of the events. */
    spans: z.array(z.tuple([z.number(), z.number()])),
    components: z.array(componentSchema).min(1).max(MAX_COMPONENTS),
    /** From the components up to one cluster. */
    merges: z.array(z.object({ groups: z.tuple([z.int().min(0), z.int().min(0)]), floor: z.number() })),
    logLikelihood: z.number(),
    bic: z.number(),
    iterations: z.int(),
    converged: z.boolean(),
  })
  .refine(
    ({ channels, spans, components, merges }) =>
      spans.length === channels.length &&
      merges.length === components.length - 1 &&
      merges.every(({ groups }) => Math.max(...groups) < components.length) &&
      components.every(
        ({ mean, covariance, recordedMean }) =>
          [mean, recordedMean, covariance, ...covariance].every(({ length }) => length === channels.length) &&
          factored(covariance) !== null,
      ),
    'its components do not match its channels',
  );
export type ClusterModel = z.infer<typeof clusterModelSchema>;
