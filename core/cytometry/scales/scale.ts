import * as z from 'zod';

const top = z.number().positive('T must be above 0').max(1e30, 'T is too large');
const decades = z.number().positive('M must be above 0').max(40, 'M must be at most 40');
const biexponential = { T: top, W: z.number().min(0, 'W must not be negative'), M: decades, A: z.number() };

/** The decades of a biexponential's linear part. FlowJo takes half a decade for any outside its limits. */
export function biexWidth(widthBasis: number): number {
  const width = Math.log10(-widthBasis);
  return width >= 0.5 && width <= 3 ? width : 0.5;
}

function inRange({ W, M, A }: { W: number; M: number; A: number }): boolean {
  // Decimal parameters that sit on a limit may miss it by a rounding error.
  return W <= M / 2 && -W <= A && A <= M - 2 * W + 1e-12;
}
const OUT_OF_RANGE = 'the parameters must satisfy W <= M/2 and -W <= A <= M - 2W';

/**
 * A map from intensities to an axis that runs from 0 to 1. The letters are Gating-ML's: T is the top of the
 * scale, M its decades, W the decades that are nearly linear, and A what is added below zero.
 */
export const scaleSchema = z.discriminatedUnion('kind', [
  z
    .object({ kind: z.literal('linear'), T: z.number(), A: z.number() })
    .refine(({ T, A }) => T + A > 0, 'T + A must be above 0'),
  z.object({ kind: z.literal('log'), T: top, M: decades }),
  z
    .object({ kind: z.literal('arcsinh'), T: top, M: decades, A: z.number() })
    .refine(({ M, A }) => A > -M && A <= M, 'A must lie between -M and M'),
  z.object({ kind: z.literal('logicle'), ...biexponential }).refine(inRange, OUT_OF_RANGE),
  z
    .object({ kind: z.literal('hyperlog'), ...biexponential })
    .refine(({ W }) => W > 0, 'W must be above 0')
    .refine(inRange, OUT_OF_RANGE),
  /** FlowJo's biexponential, in FlowJo's terms. */
  z
    .object({
      kind: z.literal('biex'),
      T: top,
      positiveDecades: decades,
      negativeDecades: z.number().min(0).max(40),
      widthBasis: z.number().max(-1, 'the width basis must be -1 or below'),
    })
    .refine(
      ({ positiveDecades, widthBasis }) => biexWidth(widthBasis) < 2 * positiveDecades,
      'the width basis is too large for the decades',
    ),
]);
export type Scale = z.infer<typeof scaleSchema>;
export type CurvedScale = Exclude<Scale, { kind: 'linear' | 'log' }>;

/** The scale `asinh(x / cofactor)`, from `bottom` (0 or less) to `T`. */
export function arcsinhScale(cofactor: number, T: number, bottom: number): Scale {
  const M = Math.asinh(T / cofactor) / Math.LN10;
  return { kind: 'arcsinh', T, M, A: Math.min(M, Math.asinh(Math.abs(bottom) / cofactor) / Math.LN10) };
}
