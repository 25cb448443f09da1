// One sample under a plan's gates, whichever way they were given.
import type { Gate, GateTree, Shape } from '../cytometry/gates/gate.ts';
import { outputsOf } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError, type Warn } from '../errors.ts';
import { loadSample, type Compensation, type SampleSource } from '../formats/load-sample.ts';
import { fitGates, type FittedSample } from '../gating/models/drawn/fit-gates.ts';
import type { GateModel } from '../gating/models/drawn/model.ts';
import { applyModel } from '../gating/models/events/classify.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { gaterOf, type Gated } from '../jobs/load-gates.ts';
import { asMemberOf, panelOf } from '../session/files.ts';
import type { Plan } from './plan.ts';
import type { Recipe } from './recipe.ts';
import { templatesOf } from './template.ts';

export interface GatedSource {
  /** As it was read, with the file's own marker names. */
  stored: Sample;
  outcome: Gated;
  /** Its own gates, in a form that a session can hold. */
  tree: GateTree;
  compensation: Compensation;
  /** The gates that were fitted, each with the name of the reference that the sample resembles, or none. */
  fitted: Map<string, string>;
}

export type SourceGater = (source: SampleSource, hash: string, warn: Warn) => GatedSource;

type Partly = Pick<GatedSource, 'outcome'> & Partial<GatedSource>;
type Way = (sample: Sample, source: SampleSource, warn: Warn, hash: string) => Partly;

function likenesses({ references }: GateModel, { fitted }: FittedSample): GatedSource['fitted'] {
  return new Map([...fitted].map(([id, { like }]) => [id, like === null ? '' : references[like]]));
}

/** As the app auto-gates a sample of the recipe's group. */
function byRecipe({ group, tailored, model }: Recipe, tree: GateTree, override?: Compensation): Way {
  const shapes = new Map(tree.gates.map(({ id, shape }) => [id, shape]));
  return (stored, { dataset }, warn, hash) => {
    // The group's marker names are laid over the file's, which would hide that it has other stains.
    if (panelOf(stored.channels) !== group.panel)
      throw new InputError("its detectors and markers are not those of the recipe's panel.");
    const own = tailored.find((each) => each.hash === hash && each.dataset === dataset);
    const compensation = override ?? own?.compensation ?? group.compensation;
    const sample = asMemberOf(stored, group, compensation);
    if (!model) {
      const gates = tree.gates.map((gate) => ({ ...gate, shape: own?.shapes[gate.id] ?? gate.shape }));
      return { outcome: { ...gatedBy(sample, { ...tree, gates }, warn), compensation } };
    }
    function settled({ id, shape, pinned }: Gate): Shape | undefined {
      const moves = !pinned && (shape.kind === 'modelled' || model!.learned.some(({ gate }) => gate === id));
      return own?.shapes[id] ?? (moves ? undefined : shapes.get(id));
    }
    const fit = fitGates({ ...model, tree: { ...model.tree, models: tree.models } }, sample, {
      settled,
      warn,
    });
    const reviewed = fit.tree!.gates.filter(({ id }) => fit.fitted.has(id)).flatMap(outputsOf);
    const reviews = new Map(reviewed.map(({ id }) => [id, fit.reviews.get(id)!]));
    return { outcome: { ...fit, reviews, compensation }, fitted: likenesses(model, fit) };
  };
}

function wayOf(plan: Plan): Way {
  const { gating, load } = plan;
  if ('gates' in gating) {
    const gate = gaterOf(gating.gates, load.compensation);
    return (...given) => ({ outcome: gate(...given) });
  }
  const tree = templatesOf(plan)().tree!;
  if ('recipe' in gating) return byRecipe(gating.recipe, tree, load.compensation);
  const { model, matching } = gating;
  return (sample, _, warn) => {
    if (model.kind === 'events') return { outcome: applyModel(model, sample, matching, warn), tree };
    const outcome = fitGates(model, sample, { matching, warn });
    return { outcome, fitted: likenesses(model, outcome) };
  };
}

export function sourceGaterOf(plan: Plan): SourceGater {
  const way = wayOf(plan);
  return (source, hash, warn) => {
    const stored = loadSample(source, plan.load);
    stored.warnings.forEach((warning) => warn(warning));
    const { outcome, tree = outcome.tree!, fitted } = way(stored, source, warn, hash);
    const reviewed = tree.gates.filter((gate) => outcome.reviews?.has(outputsOf(gate)[0].id));
    return {
      stored,
      outcome,
      tree,
      compensation: outcome.compensation ?? plan.load.compensation ?? 'file',
      fitted: fitted ?? new Map(reviewed.map(({ id }) => [id, ''])),
    };
  };
}
