// Runs the models behind a tree's modelled gates.
import type { GateTree, ShapeOf } from '../../cytometry/gates/gate.ts';
import type { Scores } from '../../cytometry/gates/membership.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { underGates, type GatedSample, type Review } from '../gated-sample.ts';
import type { Matching } from '../match-channels.ts';
import { assignClusters } from './clusters/assign.ts';
import { classify, type Classified } from './events/classify.ts';
import { checkedModel, type ModelOf } from './model.ts';
import { rankEvents } from './ranks/score.ts';
import { scoresIn, type Verdict } from './verdict.ts';

export interface Scorer {
  scoresOf: Scores;
  reviewOf(shape: ShapeOf<'modelled'>): Review | undefined;
}

function modelIn(models: GateTree['models'], id: string): ModelOf<'events' | 'clusters' | 'ranks'> {
  if (!models || !Object.hasOwn(models, id)) throw new InputError('its model is missing.');
  return checkedModel(models[id], 'events', 'clusters', 'ranks');
}

export function verdictOf(
  sample: Sample,
  models: GateTree['models'],
  id: string,
  matching?: Matching,
  warn?: Warn,
): Verdict {
  const model = modelIn(models, id);
  if (model.kind === 'events') return classify(model, sample, matching, warn);
  return model.kind === 'ranks'
    ? rankEvents(model, sample, matching, warn)
    : assignClusters(model, sample, matching, warn);
}

/** Each model is run once, when it is first asked about. */
export function scorerOf(
  sample: Sample,
  models: GateTree['models'],
  { matching, warn }: { matching?: Matching; warn?: Warn } = {},
): Scorer {
  const verdicts = new Map<string, Verdict>();
  function verdictBy(id: string): Verdict {
    if (!verdicts.has(id)) verdicts.set(id, verdictOf(sample, models, id, matching, warn));
    return verdicts.get(id)!;
  }
  return {
    scoresOf({ model, classes }) {
      const verdict = verdictBy(model);
      if ('cautions' in verdict)
        for (const caution of verdict.cautions) warn?.(`For the ranking: ${caution}.`);
      return scoresIn(verdict, classes);
    },
    reviewOf({ model, classes }) {
      const content = modelIn(models, model);
      if (content.kind !== 'events') return undefined;
      const population = content.populations.find((own) => own.classes.join() === classes.join());
      return population && (verdictBy(model) as Classified).reviews.get(population.id);
    },
  };
}

/** Applies a tree that may have modelled gates, and runs their models. */
export function gatedBy(sample: Sample, tree: GateTree, warn?: Warn): GatedSample {
  return underGates(sample, tree, scorerOf(sample, tree.models, { warn }).scoresOf);
}
