// Reading, applying and writing gates.
import type { GateSource } from '../cohort/cohort.ts';
import { loadGates, underSource } from '../cohort/gate-sources.ts';
import { withCautions } from '../cohort/read.ts';
import { loadRecipe } from '../cohort/recipe.ts';
import { seriousAmong, type Caution } from '../cytometry/cautions.ts';
import type { GateTree } from '../cytometry/gates/gate.ts';
import { withNamedMatrix } from '../cytometry/gates/named-matrix.ts';
import type { Population } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { frequencyOf } from '../cytometry/statistics.ts';
import { about, UsageError, type Warn } from '../errors.ts';
import { formatGatingML } from '../formats/gating-ml/write.ts';
import { writeWhole } from '../formats/write-file.ts';
import { populationNamed, type Review } from '../gating/gated-sample.ts';
import { loadModel, saveModel, type GatingModel } from '../gating/models/model.ts';
import { cautionsOfGated } from '../gating/sample-cautions.ts';
import { members, size } from '../kernels/bitset.ts';
import type { FileSample } from './samples.ts';

/** Gates from a file, a model or a recipe. */
export type Gates = GateSource | GatingModel;

export function sourceOf(gates: Gates): GateSource {
  return gates.kind === 'events' || gates.kind === 'gates'
    ? { kind: 'model', model: gates, matching: 'markers' }
    : gates;
}

/** Reads Gating-ML, a FlowJo workspace or a session. */
export async function readGates(path: string, { warn }: { warn?: Warn } = {}): Promise<GateSource> {
  return loadGates(path, warn);
}

export async function readModel(path: string): Promise<GatingModel> {
  return loadModel(path);
}

export async function writeModel(path: string, model: GatingModel): Promise<void> {
  saveModel(path, model);
}

export async function readRecipe(path: string): Promise<GateSource> {
  return { kind: 'recipe', recipe: loadRecipe(path) };
}

/** Writes Gating-ML 2.0: the gates of a Gating-ML file, or those that one sample was given. */
export async function writeGates(path: string, gates: Gates | Gated): Promise<void> {
  const tree = 'count' in gates ? gates.tree() : gates.kind === 'tree' ? gates.tree : null;
  if (!tree)
    throw new UsageError(
      'these gates differ from sample to sample. Apply them to one, and write the result.',
    );
  writeWhole(path, formatGatingML(tree));
}

/** A sample under its gates. A population goes by its path, or by its name if no other has that. */
export interface Gated {
  populations: Population[];
  /** What was repaired or assumed in reading and gating the sample. */
  warnings: string[];
  /** Whatever makes these counts doubtful, with the gravest first. */
  cautions: Caution[];
  count(population: string): number;
  /** The percentage of its parent, or of the population `of`. It is null if that has no events. */
  percent(population: string, of?: string): number | null;
  /** The places of its events in the sample, from 0. */
  events(population: string): Uint32Array;
  /** For a population that was fitted to this sample: its confidence, and any reasons to look at it. */
  review(population: string): Review | undefined;
  /** The gates as this sample has them, with its compensation. */
  tree(): GateTree;
}

export function applyGates(
  sample: Sample & Partial<Pick<FileSample, 'path' | 'dataset' | 'compensation'>>,
  gates: Gates,
): Gated {
  const source = sourceOf(gates);
  const { name, path = name, dataset = 1, compensation } = sample;
  const member = { name, path, dataset, hash: sample.path === undefined ? '' : undefined };
  const warnings = [...sample.warnings];
  const gated = about(path, () =>
    withCautions(
      (note) => warnings.push(note),
      (note) => underSource(source, member, sample, { compensation }, note),
    ),
  );
  const { populations, membership } = gated;
  const named = (population: string): Population =>
    about(name, () => populationNamed(populations, population));
  return {
    populations,
    warnings,
    cautions: seriousAmong(cautionsOfGated(gated)),
    count: (population) => size(membership.get(named(population).id)!),
    percent(population, of) {
      const { id, parent } = named(population);
      return frequencyOf({ id, parent: of === undefined ? parent : named(of).id }, membership, sample.events)
        .percentOfParent;
    },
    events: (population) => members(membership.get(named(population).id)!),
    review: (population) => gated.reviews?.get(named(population).id),
    tree() {
      if (!gated.tree)
        throw new UsageError('these populations come from a model of events, and have no outlines.');
      return withNamedMatrix(gated.tree, gated.compensation ?? compensation ?? 'file', gated.sample.channels);
    },
  };
}
