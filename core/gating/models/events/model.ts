import * as z from 'zod';
import { compensationSchema, spilloverSchema } from '../../../cytometry/compensation.ts';
import { MAX_POPULATIONS } from '../../../cytometry/gates/tree.ts';
import { MAX_CHANNELS } from '../../../formats/fcs/channels.ts';
import type { GateMethod } from '../../../learn/method.ts';
import { GATE_METHODS, REFINE_METHODS, SPLIT_METHODS } from '../../../learn/registry.ts';
import { decideOn, surfaceSchema } from '../../../learn/solvers/margin/surface.ts';
import { featureSchema } from '../../features.ts';
import { checkedPart, headerSchema, methodNamed } from '../format.ts';

/** In place of a method, in the model of a cohort's clusters. */
export const NEAREST_CENTRE = 'nearest-centre';

export const MAX_CLASSES = 100;

const populationSchema = z.object({
  id: z.string(),
  name: z.string(),
  parent: z.string().nullable(),
  path: z.string(),
  classes: z.array(z.int().min(0)),
  /** The lowest and highest median of each feature among the references that had the population. */
  seenAt: z.array(z.tuple([z.number(), z.number()])).nullable(),
});

const modelSchema = z
  .object({
    ...headerSchema('events'),
    method: z.string(),
    parameters: z.record(z.string(), z.unknown()),
    references: z.array(z.string()),
    /** What stood for each reference's own matrix, and will for each sample's. */
    compensation: compensationSchema,
    matrices: z.record(z.string(), spilloverSchema),
    features: z.array(featureSchema).min(1).max(MAX_CHANNELS),
    classes: z.int().min(2).max(MAX_CLASSES),
    populations: z.array(populationSchema).max(MAX_POPULATIONS),
    /** In the method's own form. */
    learned: z.unknown(),
  })
  .refine(
    ({ populations, classes, features }) =>
      populations.every(
        (population) =>
          population.classes.every((label) => label < classes) &&
          (population.seenAt ?? features).length === features.length &&
          (population.parent === null || populations.some(({ id }) => id === population.parent)),
      ),
    'its populations do not match its classes and features',
  );
export type EventModel = z.infer<typeof modelSchema>;

type Applier = Pick<GateMethod, 'modelSchema' | 'predict' | 'rulesOf'>;

const ON_SURFACE: Applier = { modelSchema: surfaceSchema, predict: decideOn };

export function methodOf({ method }: EventModel): Applier {
  if (method === NEAREST_CENTRE) return ON_SURFACE;
  if ([...REFINE_METHODS, ...SPLIT_METHODS].some(({ id }) => id === method)) return ON_SURFACE;
  return methodNamed(GATE_METHODS, method);
}

export function checkedEventModel(json: object): EventModel {
  const model = checkedPart(modelSchema, { ...json, kind: 'events' });
  const schema = methodOf(model).modelSchema(model.features.length, model.classes);
  return { ...model, learned: checkedPart(schema, model.learned) };
}
