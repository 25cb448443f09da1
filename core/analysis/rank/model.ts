import * as z from 'zod';
import { compensationSchema } from '../../cytometry/compensation.ts';
import { about, InputError } from '../../errors.ts';
import { MAX_CHANNELS } from '../../formats/fcs/channels.ts';
import { validated } from '../../formats/validate.ts';
import { shapeSchema } from '../../learn/kernel-transfer/model.ts';
import type { RankMethod } from '../../learn/method.ts';
import type { Frame } from '../../learn/ranking/frame.ts';
import { RANK_METHODS } from '../../learn/registry.ts';
import { quoted } from '../../words.ts';
import { featureSchema } from '../autogate/features.ts';
import { DAMAGED, MODEL_FORMAT, MODEL_VERSION } from '../autogate/model.ts';

const knotsSchema = z
  .object({ scores: z.array(z.number()).min(2), rarities: z.array(z.number()) })
  .refine(
    ({ scores, rarities }) =>
      scores.length === rarities.length &&
      scores.every((score, knot) => knot === 0 || score > scores[knot - 1]),
    'its scale does not rise',
  );

const rankModelSchema = z.object({
  format: z.literal(MODEL_FORMAT),
  version: z.literal(MODEL_VERSION),
  kind: z.literal('ranks'),
  method: z.string(),
  /** The name of the example cells, or null if the references are normal samples. */
  like: z.string().nullable(),
  references: z.array(z.string()),
  compensation: compensationSchema,
  features: z.array(featureSchema).min(1).max(MAX_CHANNELS),
  frame: z.custom<Frame>(),
  /** `learned` is in the method's own form. */
  members: z.array(z.object({ learned: z.unknown(), knots: knotsSchema })).min(1),
  /** The least false-positive rate that the references could test. */
  leastRate: z.number(),
  /** On the references, as they were left out. */
  trial: z
    .object({
      auc: z.number(),
      averagePrecision: z.number(),
      steps: z.array(
        z.object({ cut: z.number(), recall: z.number(), falseRate: z.number(), precision: z.number() }),
      ),
    })
    .nullable(),
});
export type RankModel = z.infer<typeof rankModelSchema>;

export function rankMethodOf({ method }: Pick<RankModel, 'method'>): RankMethod {
  const known = RANK_METHODS.find(({ id }) => id === method);
  if (!known)
    throw new InputError(`it uses the method ${quoted(method)}, which this release lacks. Update Sluice.`);
  return known;
}

const checked = new WeakMap<object, RankModel>();

export function checkedRanks(json: object): RankModel {
  if (checked.has(json)) return checked.get(json)!;
  const model = about(DAMAGED, () => validated(rankModelSchema, json, { showPlace: true }));
  const { length } = model.features;
  const parts = z.object({
    frame: z.object({
      shapes: z.array(shapeSchema(length)).min(1),
      furthest: z.array(z.number()).length(length),
    }),
    members: z.array(z.object({ learned: rankMethodOf(model).modelSchema(length) })),
  });
  about(DAMAGED, () => validated(parts, model, { showPlace: true }));
  checked.set(json, model);
  return model;
}
