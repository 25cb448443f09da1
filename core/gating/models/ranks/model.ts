import * as z from 'zod';
import { compensationSchema } from '../../../cytometry/compensation.ts';
import { MAX_CHANNELS } from '../../../formats/fcs/channels.ts';
import type { RankMethod } from '../../../learn/method.ts';
import { shapeSchema } from '../../../learn/methods/gate/kernel-transfer/model.ts';
import type { Frame } from '../../../learn/methods/rank/frame.ts';
import { RANK_METHODS } from '../../../learn/registry.ts';
import { featureSchema } from '../../features.ts';
import { checkedPart, headerSchema, methodNamed } from '../format.ts';

const knotsSchema = z
  .object({ scores: z.array(z.number()).min(2), rarities: z.array(z.number()) })
  .refine(
    ({ scores, rarities }) =>
      scores.length === rarities.length &&
      scores.every((score, knot) => knot === 0 || score > scores[knot - 1]),
    'its scale does not rise',
  );

const rankModelSchema = z.object({
  ...headerSchema('ranks'),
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
  return methodNamed(RANK_METHODS, method);
}

export function checkedRankModel(json: object): RankModel {
  const model = checkedPart(rankModelSchema, json);
  const { length } = model.features;
  const parts = z.object({
    frame: z.object({
      shapes: z.array(shapeSchema(length)).min(1),
      furthest: z.array(z.number()).length(length),
    }),
    members: z.array(z.object({ learned: rankMethodOf(model).modelSchema(length) })),
  });
  checkedPart(parts, model);
  return model;
}
