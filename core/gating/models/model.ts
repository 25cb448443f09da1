// Models of every kind as one union. Each gets its tag as it is read, and what is stored is never rewritten.
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import { about, InputError } from '../../errors.ts';
import { MAX_JSON_MEGABYTES, parseJson } from '../../formats/json.ts';
import { readText } from '../../formats/read-text.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { clusterModelSchema, type ClusterModel } from './clusters/model.ts';
import { gateModelSchema, type GateModel } from './drawn/model.ts';
import { checkedEventModel, type EventModel } from './events/model.ts';
import { checkedPart, MODEL_FORMAT, MODEL_VERSION, storedForm } from './format.ts';
import { checkedRankModel, type RankModel } from './ranks/model.ts';

export type Model = EventModel | GateModel | ClusterModel | RankModel;
export type ModelOf<Kind extends Model['kind']> = Extract<Model, { kind: Kind }>;

/** A model that gates whole samples: by classifying events, or by fitting drawn gates. */
export type GatingModel = ModelOf<'events' | 'gates'>;

const KINDS: { [Kind in Model['kind']]: { holds: string; check(json: object): ModelOf<Kind> } } = {
  events: { holds: 'populations', check: checkedEventModel },
  gates: {
    holds: 'gates',
    check(json) {
      const model = checkedPart(gateModelSchema, json);
      about('the model is damaged', () => inDependencyOrder(model.tree.gates));
      return model;
    },
  },
  clusters: { holds: 'clusters', check: (json) => checkedPart(clusterModelSchema, json) },
  ranks: { holds: 'a ranking', check: checkedRankModel },
};

const checked = new WeakMap<object, Model>();

/** Checks a stored model, which must be of one of the `wanted` kinds, and tags it. */
export function checkedModel<Kind extends Model['kind']>(
  json: object,
  ...wanted: [Kind, ...Kind[]]
): ModelOf<Kind> {
  const { kind = 'events' } = json as { kind?: Kind };
  if (!Object.hasOwn(KINDS, kind)) throw new InputError('the model is damaged: it is of no known kind.');
  if (!wanted.includes(kind as Kind))
    throw new InputError(`it holds ${KINDS[kind].holds}, not ${KINDS[wanted[0]].holds}.`);
  if (!checked.has(json)) checked.set(json, KINDS[kind].check(json));
  return checked.get(json) as ModelOf<Kind>;
}

/** The content of a model file of any kind, if this release can read it. */
export function modelJson(text: string): object {
  const json = parseJson(text, 'model file') as { format?: unknown; version?: unknown } | null;
  if (json?.format !== MODEL_FORMAT) throw new InputError('it is no model file. Training writes them.');
  if (typeof json.version === 'number' && json.version > MODEL_VERSION) {
    throw new InputError(`it is of version ${json.version}, from a newer release. Update Sluice.`);
  }
  return json;
}

export function loadModel(path: string): GatingModel {
  return about(path, () => {
    const json = modelJson(readText(path, MAX_JSON_MEGABYTES));
    if ((json as Model).kind === 'clusters')
      throw new InputError(
        'it holds clusters, not gates. In the app, keep them as populations and save a model.',
      );
    return checkedModel(json, 'gates', 'events');
  });
}

export function formatModel(model: Model): string {
  return `${JSON.stringify(storedForm(model))}\n`;
}

export function saveModel(path: string, model: Model): void {
  writeWhole(path, formatModel(model));
}
