// What triage finds, as a session stores it. The screens use this too, so nothing here may need Node.
import * as z from 'zod';

export const FEATURE_SETS = ['screened', 'by-population', 'by-marker', 'own-mix'] as const;
export type FeatureSet = (typeof FEATURE_SETS)[number];

/** A share, with its 95% interval. */
const estimateSchema = z.object({ value: z.number(), low: z.number(), high: z.number() });
export type Estimate = z.infer<typeof estimateSchema>;

/** Each sample is judged by a classifier that did not learn from it. */
const performanceSchema = z.object({
  folds: z.int(),
  /** Samples by their known class, and then by the one suggested. */
  confusion: z.array(z.array(z.int())),
  accuracy: estimateSchema,
  /** The chance that a sample of the mildest class scores below one of another. */
  auc: estimateSchema,
  /** For each class but the mildest. */
  calledMilder: z.array(estimateSchema),
});
export type Performance = z.infer<typeof performanceSchema>;

/** A population that moved a sample's score, and the feature of it that did so most. */
const driverSchema = z.object({
  /** A gate's id, or a cluster's number from 0. Null is all events. */
  population: z.string().nullable(),
  name: z.string(),
  /** Null for the population's frequency. */
  channel: z.object({ name: z.string(), marker: z.string() }).nullable(),
  /** In percent of parent, or in the channel's units. */
  value: z.number(),
  /** The median of the samples that it is compared with. */
  usual: z.number(),
  /** On the log odds of the score. */
  effect: z.number(),
});
export type Driver = z.infer<typeof driverSchema>;

/** Classes are given by their places, from the most severe. */
export const triagedSchema = z.object({
  /** With one, the rest comes from a classifier that did not learn from this sample. */
  known: z.int().nullable(),
  suggested: z.int(),
  /** From 0 for surely the mildest class to 1 for surely the most severe. */
  score: z.number(),
  /** Against the mildest class or, where that is suggested, against the others. */
  drivers: z.array(driverSchema),
  cautions: z.array(z.string()),
});
export type Triaged = z.infer<typeof triagedSchema>;

export const summarySchema = z.object({
  /** From the most severe. */
  classes: z.array(z.string()),
  performance: performanceSchema,
  /** What is, or is not, bounded. */
  bounds: z.array(z.string()),
  /** What weakens the whole result. */
  cautions: z.array(z.string()),
});
export type Summary = z.infer<typeof summarySchema>;
