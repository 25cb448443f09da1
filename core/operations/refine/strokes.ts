import * as z from 'zod';
import { polygonSchema } from '../../cytometry/gates/gate.ts';

export const MAX_STROKES = 200;

const patchSchema = z.object({ sample: z.string(), outline: polygonSchema });

/** What the user brushed. A link between two groups has two patches. */
export const strokeSchema = z.discriminatedUnion('mark', [
  z.object({ mark: z.enum(['in', 'out']), patches: z.tuple([patchSchema]) }),
  z.object({ mark: z.enum(['same', 'different']), patches: z.tuple([patchSchema, patchSchema]) }),
]);
export type Stroke = z.infer<typeof strokeSchema>;
export type Patch = z.infer<typeof patchSchema>;
