import * as z from 'zod';
import { compensationSchema } from '../../../cytometry/compensation.ts';
import { gateTreeSchema, shapeSchema } from '../../../cytometry/gates/gate.ts';
import { isDrawn } from '../../../cytometry/gates/kinds.ts';
import { componentSchema } from '../../../learn/methods/outline/mixture.ts';
import { headerSchema } from '../format.ts';
import { canvasAxisSchema } from './canvas.ts';

/** What one reference shows of one gate. */
const referenceGateSchema = z
  .object({
    /** Its place among the model's references. */
    reference: z.int().min(0),
    shape: shapeSchema.refine(isDrawn),
    /** Of the parent's events. */
    mixture: z.array(componentSchema).min(1).max(100),
    /** How much each component has to do with the gate. */
    influence: z.array(z.number().min(0)),
    /** The sets of components, by their places, that a sample may lack together. */
    absences: z.array(z.array(z.int().min(0))).max(10),
    /** For each axis, how thickly events lie along the gate's edge. */
    edges: z.array(z.number()),
    /** For each population, the share of it that a small move of the gate would change. */
    crowding: z.array(z.number()),
  })
  .refine(({ mixture, influence }) => mixture.length === influence.length);
export type ReferenceGate = z.infer<typeof referenceGateSchema>;

const learnedGateSchema = z.object({
  gate: z.string(),
  axes: z.array(canvasAxisSchema).min(1).max(2),
  /** What each reference shows. The name is part of the saved format. */
  lessons: z.array(referenceGateSchema).min(1),
  /** The furthest that a reference lies from the one nearest to it. */
  furthest: z.number(),
});
export type LearnedGate = z.infer<typeof learnedGateSchema>;

/** Drawn gates, and how to carry each to a new sample. A gate that is not in `learned` stays where it is. */
export const gateModelSchema = z
  .object({
    ...headerSchema('gates'),
    references: z.array(z.string()),
    compensation: compensationSchema,
    /** The references were compensated by their own matrices. */
    compensated: z.boolean(),
    /** The marker that the references had in each detector that is gated. */
    markers: z.array(z.tuple([z.string(), z.string()])),
    tree: gateTreeSchema,
    learned: z.array(learnedGateSchema),
  })
  .refine(
    ({ learned, references }) =>
      learned.every(({ axes, lessons }) =>
        lessons.every(
          ({ reference, shape, edges }) =>
            reference < references.length &&
            shape.dimensions.length === axes.length &&
            edges.length === axes.length,
        ),
      ),
    'its gates do not match its references',
  );
export type GateModel = z.infer<typeof gateModelSchema>;
