import * as z from 'zod';
import { compensationSchema, spilloverSchema } from '../../cytometry/compensation.ts';
import { MAX_POPULATIONS } from '../../cytometry/gates/tree.ts';
import { about, InputError } from '../../errors.ts';
import { MAX_CHANNELS } from '../../formats/fcs/channels.ts';
import { parseJson } from '../../formats/json.ts';
import { validated } from '../../formats/validate.ts';
import { decideOn, surfaceSchema } from '../../learn/margin/surface.ts';
import type { GateMethod } from '../../learn/method.ts';
import { GATE_METHODS, REFINE_METHODS, SPLIT_METHODS } from '../../learn/registry.ts';
import { quoted } from '../../words.ts';
import { MAX_CLASSES } from './classes.ts';
import { featureSchema } from './features.ts';

export const MODEL_FORMAT = 'sluice-model';
export const MODEL_VERSION = 1;
export const DAMAGED = 'the model is damaged';
/** In place of a method, in the model of a cohort's clusters. */
export const NEAREST_CENTRE = 'nearest-centre';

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
    format: z.literal(MODEL_FORMAT),
    version: z.literal(MODEL_VERSION),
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
export type Model = z.infer<typeof modelSchema>;

type Applier = Pick<GateMethod, 'modelSchema' | 'predict' | 'rulesOf'>;

const ON_SURFACE: Applier = { modelSchema: surfaceSchema, predict: decideOn };

export function methodOf({ method }: Model): Applier {
  if (method === NEAREST_CENTRE) return ON_SURFACE;
  if ([...REFINE_METHODS, ...SPLIT_METHODS].some(({ id }) => id === method)) return ON_SURFACE;
  const known = GATE_METHODS.find(({ id }) => id === method);
  if (!known)
    throw new InputError(`it uses the method ${quoted(method)}, which this release lacks. Update Sluice.`);
  return known;
}

/** The content of a model file of any kind, if this release can read it. */
export function modelJson(text: string): object {
  const json = parseJson(text, 'model file') as { format?: unknown; version?: unknown } | null;
  if (json?.format !== MODEL_FORMAT) throw new InputError('it is no model file. "sluice train" writes them.');
  if (typeof json.version === 'number' && json.version > MODEL_VERSION) {
    throw new InputError(`it is of version ${json.version}, from a newer release. Update Sluice.`);
  }
  return json;
}

export function checkedModel(json: object): Model {
  const model = about(DAMAGED, () => validated(modelSchema, json, { showPlace: true }));
  const schema = methodOf(model).modelSchema(model.features.length, model.classes);
  return { ...model, learned: about(DAMAGED, () => validated(schema, model.learned, { showPlace: true })) };
}
