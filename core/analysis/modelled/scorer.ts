// What the models behind a tree's modelled gates say of one sample's events.
import { hash } from 'node:crypto';
import type { GateTree, ShapeOf } from '../../cytometry/gates/gate.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { type Classified, classify } from '../autogate/apply-model.ts';
import type { Matching } from '../autogate/match-channels.ts';
import { checkedModel, type Model } from '../autogate/model.ts';
import type { Review } from '../autogate/review.ts';
import { assignClusters } from '../discover/assign.ts';
import { checkedClusters, type ClusterModel } from '../discover/model.ts';
import { checkedRanks, type RankModel } from '../rank/model.ts';
import { type Ranked, rankEvents } from '../rank/score.ts';

/** Beyond any threshold. An event has this score where its class and its rival are both in, or both out. */
const CERTAIN = 1000;
/** A tie goes to the class that the model gave. */
const LEAST_LEAD = 1e-6;

export interface Scorer {
  /** One for each event. */
  classesBy(model: string): Uint16Array;
  /** `rank` does the work if it has not been done, and may take it to another thread. */
  ranksBy(
    model: string,
    rank: (model: RankModel, sample: Sample) => Ranked | Promise<Ranked>,
  ): Promise<Ranked>;
  /** One for each event. The model itself takes those above 0. */
  scoresOf(shape: ShapeOf<'modelled'>): Float64Array;
  reviewOf(shape: ShapeOf<'modelled'>): Review | undefined;
}

export type Verdict = Classified | Ranked;

export interface ScorerOptions {
  matching?: Matching;
  warn?: Warn;
  /** By the model's id, for this sample. */
  cache?: { get(model: string): Verdict | undefined; set(model: string, verdict: Verdict): unknown };
}

/** By content, so that a model has the same id in every session and file. */
export function modelId(model: object): string {
  return hash('sha256', JSON.stringify(model)).slice(0, 16);
}

const checked = new WeakMap<object, Model>();

function modelIn(models: GateTree['models'], id: string): Model | ClusterModel | RankModel {
  const content = models && Object.hasOwn(models, id) ? models[id] : undefined;
  if (!content) throw new InputError('its model is missing.');
  if (content.kind === 'clusters') return checkedClusters(content);
  if (content.kind === 'ranks') return checkedRanks(content);
  if (!checked.has(content)) checked.set(content, checkedModel(content));
  return checked.get(content)!;
}

function scoresOf({ labels, rivals, leads }: Classified, classes: readonly number[]): Float64Array {
  const isInside = new Uint8Array(2 ** 16);
  for (const label of classes) isInside[label] = 1;
  const scores = new Float64Array(labels.length);
  for (let event = 0; event < labels.length; event++) {
    const inside = isInside[labels[event]];
    const lead =
      inside === isInside[rivals[event]] ? CERTAIN : Math.min(CERTAIN, Math.max(LEAST_LEAD, leads[event]));
    scores[event] = inside ? lead : -lead;
  }
  return scores;
}

/** Each model is run once, when it is first asked about. */
export function scorerOf(
  sample: Sample,
  models: GateTree['models'],
  { matching, warn, cache = new Map() }: ScorerOptions = {},
): Scorer {
  function run(model: ReturnType<typeof modelIn>): Verdict {
    if (!('kind' in model)) return classify(model, sample, matching, warn);
    return model.kind === 'ranks'
      ? rankEvents(model, sample, matching, warn)
      : assignClusters(model, sample, matching, warn);
  }
  function verdictOf(id: string): Verdict {
    const verdict = cache.get(id) ?? run(modelIn(models, id));
    cache.set(id, verdict);
    return verdict;
  }
  return {
    classesBy(model) {
      const verdict = verdictOf(model);
      if ('scores' in verdict) throw new InputError('its model ranks events, and has no classes.');
      return verdict.labels;
    },
    async ranksBy(id, rank) {
      const known = cache.get(id);
      if (known && 'scores' in known) return known;
      const model = modelIn(models, id);
      if (!('kind' in model) || model.kind !== 'ranks')
        throw new InputError('its model does not rank events.');
      const ranked = await rank(model, sample);
      cache.set(id, ranked);
      return ranked;
    },
    scoresOf({ model, classes }) {
      const verdict = verdictOf(model);
      if ('labels' in verdict) return scoresOf(verdict, classes);
      for (const caution of verdict.cautions) warn?.(`For the ranking: ${caution}.`);
      return Float64Array.from(verdict.scores);
    },
    reviewOf({ model, classes }) {
      const content = modelIn(models, model);
      if ('kind' in content) return undefined;
      const population = content.populations.find((own) => own.classes.join() === classes.join());
      return population && (verdictOf(model) as Classified).reviews.get(population.id);
    },
  };
}
