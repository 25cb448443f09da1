import * as z from 'zod';
import { scaleSchema } from './scales/scale.ts';

/** Null is an open side. */
export const intervalSchema = z
  .tuple([z.number().nullable(), z.number().nullable()])
  .refine(([min, max]) => min === null || max === null || min <= max, 'the minimum is above the maximum');
export type Interval = z.infer<typeof intervalSchema>;

/** A(numerator - B) / (denominator - C). */
const ratioSchema = z.object({
  numerator: z.string(),
  denominator: z.string(),
  A: z.number(),
  B: z.number(),
  C: z.number(),
  bounds: intervalSchema.optional(),
});
export type Ratio = z.infer<typeof ratioSchema>;

/** Gating-ML's two reserved names. Any other compensation is the name of a matrix in the gate tree. */
export const UNCOMPENSATED = 'uncompensated';
export const OWN_MATRIX = 'FCS';

/** One number per event: a channel or a ratio, compensated, then scaled, then clamped to `bounds`. */
export const dimensionSchema = z.object({
  source: z.union([z.string(), ratioSchema]),
  compensation: z.string(),
  scale: scaleSchema.optional(),
  bounds: intervalSchema.optional(),
});
export type Dimension = z.infer<typeof dimensionSchema>;

export function channelsOf({ source }: Dimension): string[] {
  return typeof source === 'string' ? [source] : [source.numerator, source.denominator];
}

export function withChannels(dimension: Dimension, rename: (name: string) => string): Dimension {
  const { source } = dimension;
  if (typeof source === 'string') return { ...dimension, source: rename(source) };
  return {
    ...dimension,
    source: { ...source, numerator: rename(source.numerator), denominator: rename(source.denominator) },
  };
}

/** Equal for dimensions that give equal values. */
export function dimensionKey({ source, compensation, scale, bounds }: Dimension): string {
  return JSON.stringify([source, compensation, scale, bounds]);
}
