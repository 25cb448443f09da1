// What the models behind a tree's modelled gates say of one sample's events.
import type { GateTree, ShapeOf } from '../../cytometry/gates/gate.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { underGates, type GatedSample, type Review } from '../gated-sample.ts';
import type { Matching } from '../match-channels.ts';
import { assignClusters } from './clusters/assign.ts';
import { classify, type Classified } from './events/classify.ts';
import { checkedModel, type ModelOf } from './model.ts';
import type { RankModel } from './ranks/model.ts';
import { rankEvents, type Ranked } from './ranks/score.ts';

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

function modelIn(models: GateTree['models'], id: string): ModelOf<'events' | 'clusters' | 'ranks'> {
  if (!models || !Object.hasOwn(models, id)) throw new InputError('its model is missing.');
  return checkedModel(models[id], 'events', 'clusters', 'ranks');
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
    if (model.kind === 'events') return classify(model, sample, matching, warn);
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
      if (model.kind !== 'ranks') throw new InputError('its model does not rank events.');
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
      if (content.kind !== 'events') return undefined;
      const population = content.populations.find((own) => own.classes.join() === classes.join());
      return population && (verdictOf(model) as Classified).reviews.get(population.id);
    },
  };
}

/** Applies a tree that may have modelled gates, and runs their models. */
export function gatedBy(sample: Sample, tree: GateTree, warn?: Warn): GatedSample {
  return underGates(sample, tree, scorerOf(sample, tree.models, { warn }).scoresOf);
}
