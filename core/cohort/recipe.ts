// A group's whole analysis in one file, to be run on other samples.
import * as z from 'zod';
import { compensationSchema } from '../cytometry/compensation.ts';
import { gateTreeSchema, shapeSchema } from '../cytometry/gates/gate.ts';
import { modelsUsedBy } from '../cytometry/gates/kinds.ts';
import { inDependencyOrder, populationsOf } from '../cytometry/gates/tree.ts';
import { isImputed } from '../cytometry/imputed.ts';
import { about, InputError } from '../errors.ts';
import { MAX_JSON_MEGABYTES, parseJson } from '../formats/json.ts';
import { readText } from '../formats/read-text.ts';
import { cellTypesSchema } from '../formats/tables/cell-types.ts';
import { validated } from '../formats/validate.ts';
import { writeWhole } from '../formats/write-file.ts';
import { gateModelSchema } from '../gating/models/drawn/model.ts';
import { checkedModel } from '../gating/models/model.ts';
import {
  gatesFor,
  gatesOf,
  inOrder,
  isSettled,
  samplesOf,
  treeOfGroup,
  versionId,
  type Document,
} from '../session/document.ts';
import { RECORD_SCHEMAS } from '../session/records.ts';

const FORMAT = 'sluice-recipe';
const VERSION = 1;
const DAMAGED = 'the recipe is damaged';

const { groups, gates, rankings } = RECORD_SCHEMAS;

export const mergeOptionsSchema = z.object({
  method: z.string().optional(),
  seed: z.int().optional(),
  cellTypes: cellTypesSchema.nullish(),
  peaks: z
    .array(z.tuple([z.string(), z.tuple([z.number(), z.number()])]))
    .max(1000)
    .optional(),
  align: z.boolean().optional(),
  matching: z.enum(['markers', 'detectors']).optional(),
});

const mergeSchema = z.object({
  options: mergeOptionsSchema,
  /** The marker names and compensation with which the tubes of each panel are read. */
  tubes: z.array(groups),
});

/** What a person has settled for one of the group's own samples, which is known by its content. */
const tailoringSchema = z.object({
  hash: z.string(),
  dataset: z.int().min(1),
  compensation: compensationSchema.optional(),
  repairs: RECORD_SCHEMAS.files.shape.repairs,
  shapes: z.record(z.string(), shapeSchema),
});

const recipeSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  group: groups,
  tree: gateTreeSchema.extend({ gates: z.array(gates.omit({ group: true, order: true, origin: true })) }),
  tailored: z.array(tailoringSchema),
  model: gateModelSchema.optional(),
  merge: mergeSchema.optional(),
  ranking: rankings
    .pick({ within: true, criteria: true })
    .extend({ model: z.looseObject({}), referenceHashes: z.array(z.string()) })
    .optional(),
  report: z.boolean(),
  /** What was assumed in making it. Each run repeats them. */
  notes: z.array(z.string()),
});
export type Recipe = z.infer<typeof recipeSchema>;

function checkedRecipe(json: unknown): Recipe {
  const recipe = validated(recipeSchema, json, { showPlace: true });
  const { tree, model, ranking } = recipe;
  inDependencyOrder(tree.gates);
  const [own, learned] = [tree, model?.tree ?? tree].map((each) =>
    JSON.stringify(populationsOf(each.gates).map(({ id, path }) => [id, path])),
  );
  if (own !== learned) throw new InputError('its model is of other gates.');
  if (ranking) checkedModel(ranking.model, 'ranks');
  if (ranking?.within && !populationsOf(tree.gates).some(({ id }) => id === ranking.within))
    throw new InputError('its ranking counts in a population that it lacks.');
  return recipe;
}

function tailoringsIn(document: Document, group: string): Recipe['tailored'] {
  return samplesOf(document, group).flatMap(({ id, reference, compensation }) => {
    const settled = gatesFor(document, id).filter(
      (gate) => reference || isSettled(document.versions[versionId(gate.id, id)]),
    );
    const { hash, dataset, repairs } = document.files[id];
    const shapes = Object.fromEntries(settled.map((gate) => [gate.id, gate.shape]));
    return settled.length > 0 || compensation || repairs
      ? { hash, dataset, compensation, repairs, shapes }
      : [];
  });
}

/**
 * `model` was learned from the group's references, and `notes` are what its learning said. `merge` counts only if the
 * group holds merged samples, and must be given since a session does not keep the options of a merge.
 */
export function buildRecipe(
  document: Document,
  group: string,
  {
    model,
    merge,
    report,
    notes,
  }: Pick<Recipe, 'model' | 'report' | 'notes'> & { merge?: z.infer<typeof mergeOptionsSchema> },
): Recipe {
  const ranking = document.rankings[group];
  if (gatesOf(document, group).length === 0 && !ranking)
    throw new InputError('there are no gates to put in a recipe. Draw them first.');
  const isFitted = Object.values(document.versions).some(
    ({ origin, gate }) => origin === 'learned' && document.gates[gate]?.group === group,
  );
  if (isFitted && !model)
    notes.push('The group has no references, so its gates are not fitted to each sample.');

  const isMerged = document.groups[group].channels.some(isImputed);
  if (isMerged && !merge) notes.push('No options were given for merging, so the usual ones are used.');
  const tubes = inOrder(document.groups).filter(({ channels }) => !channels.some(isImputed));

  const tree = treeOfGroup(document, group);
  const tailored = tailoringsIn(document, group);
  const shapes = [
    ...tree.gates.map(({ shape }) => shape),
    ...tailored.flatMap((own) => Object.values(own.shapes)),
  ];
  const { models } = modelsUsedBy(
    shapes.map((shape) => ({ id: '', name: '', parent: null, shape })),
    tree.models,
  );
  return checkedRecipe({
    format: FORMAT,
    version: VERSION,
    group: document.groups[group],
    tree: { ...tree, models },
    tailored,
    model,
    merge: isMerged ? { options: merge ?? {}, tubes } : undefined,
    ranking: ranking && {
      ...ranking,
      model: document.models[ranking.model].content,
      referenceHashes: ranking.references.flatMap((id) => document.files[id]?.hash ?? []),
    },
    report,
    notes,
  });
}

export function saveRecipe(path: string, recipe: Recipe): void {
  writeWhole(path, `${JSON.stringify(recipe)}\n`);
}

export function loadRecipe(path: string): Recipe {
  return about(path, () => {
    const text = readText(path, MAX_JSON_MEGABYTES);
    const json = parseJson(text, 'recipe') as { format?: unknown; version?: unknown } | null;
    if (json?.format !== FORMAT) throw new InputError('it is no recipe. The app saves them.');
    if (typeof json.version === 'number' && json.version > VERSION)
      throw new InputError(`it is of version ${json.version}, from a newer release. Update Sluice.`);
    return about(DAMAGED, () => checkedRecipe(json));
  });
}
