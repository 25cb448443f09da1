// Work that is too long for the engine's own thread. Inputs and outputs are plain data.
import { checkReferences } from '../analysis/autogate/check-references.ts';
import type { Reference } from '../analysis/autogate/reference.ts';
import { train, type TrainOptions } from '../analysis/autogate/train.ts';
import { discover, type DiscoverOptions, type Source } from '../analysis/discover/discover.ts';
import { embed } from '../analysis/discover/embed.ts';
import type { ClusterModel } from '../analysis/discover/model.ts';
import { learnGates } from '../analysis/drawn-gates/learn-gates.ts';
import { CLASS_METHOD, markersOfMembers } from '../analysis/markers/of-class.ts';
import { type Contrasted, markersOfPopulation } from '../analysis/markers/of-population.ts';
import { type MergeOptions, mergeTubes } from '../analysis/merge/merge.ts';
import { preview } from '../analysis/merge/preview.ts';
import { assessQuality, type Stretch } from '../analysis/quality/assess.ts';
import { learnRanks, type RankOptions, type Witness } from '../analysis/rank/learn-ranks.ts';
import type { RankModel } from '../analysis/rank/model.ts';
import { rankEvents } from '../analysis/rank/score.ts';
import { split } from '../analysis/split/split.ts';
import type { GateTree } from '../cytometry/gates/gate.ts';
import type { Sample } from '../cytometry/sample.ts';
import type { Warn } from '../errors.ts';
import { encodeFcs } from '../formats/fcs/write.ts';
import { writeWhole } from '../formats/write-file.ts';
import {
  chooseAmong,
  chooseMethod,
  CLUSTER_METHODS,
  MARKER_METHODS,
  QUALITY_METHODS,
  SPLIT_METHODS,
} from '../learn/registry.ts';
import { memberOf, type StoredMember } from './cohort-members.ts';
import { triageStored } from './triage-stored.ts';

export interface Voice {
  warn: Warn;
  report(stage: string, done?: number, total?: number): void;
}
export type Task = (input: never, voice: Voice) => unknown;

export type TaskMessage =
  | { progress: [stage: string, done: number, total: number] }
  | { warning: string }
  | { output: unknown }
  | { refusal: string };

export const TASKS = {
  learnGates: ({ references, tree }: { references: Reference[]; tree: GateTree }, { warn }) =>
    learnGates(references, { warn }, tree),

  train: ({ references, method }: { references: Reference[]; method?: string }, { warn }) =>
    train(references, chooseMethod(method), { warn }),

  checkReferences: (references: Reference[]) => checkReferences(references),

  split: (
    {
      sources,
      count,
      method,
      ...options
    }: { sources: Source[]; count: number; method?: string } & TrainOptions,
    { warn },
  ) => split(sources, count, chooseAmong(SPLIT_METHODS, method), { ...options, warn }).model,

  discover: (
    { sources, method, ...options }: { sources: Source[]; method?: string } & DiscoverOptions,
    voice,
  ) => discover(sources, chooseAmong(CLUSTER_METHODS, method), { ...options, ...voice }).model,

  embed: ({ sources, model }: { sources: Source[]; model: ClusterModel }, { report }) =>
    embed(sources, model, report),

  previewMerge: ({ samples, options }: { samples: Sample[]; options: MergeOptions }, { warn }) =>
    preview(samples, options, warn),

  merge: ({ samples, options, path }: { samples: Sample[]; options: MergeOptions; path: string }, { warn }) =>
    writeWhole(path, encodeFcs(mergeTubes(samples, options, warn).sample)),

  rank: ({ witnesses, ...options }: { witnesses: Witness[] } & RankOptions, voice) =>
    learnRanks(witnesses, { ...options, ...voice }),

  quality: ({
    sample,
    method,
    marked,
  }: {
    sample: Sample;
    method?: string;
    marked: { sample: Sample; stretches: Stretch[] }[];
  }) => assessQuality(sample, chooseAmong(QUALITY_METHODS, method), { marked }),

  rankEvents: ({ model, sample }: { model: RankModel; sample: Sample }) => rankEvents(model, sample),

  triage: triageStored,

  markersOfPopulation: ({ sources, method }: { sources: Contrasted[]; method?: string }, voice) =>
    markersOfPopulation(sources, chooseAmong(MARKER_METHODS, method), voice),

  markersOfClass: (
    {
      members,
      method = CLASS_METHOD,
    }: { members: (StoredMember & { isInside: boolean })[]; method?: string },
    voice,
  ) =>
    markersOfMembers(
      members.map((member) => ({ ...memberOf(member), isInside: member.isInside })),
      chooseAmong(MARKER_METHODS, method),
      voice,
      voice.warn,
    ),
} satisfies Record<string, Task>;
