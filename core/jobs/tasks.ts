// Work that is too long for the engine's own thread. Inputs and outputs are plain data.
import type { GateTree } from '../cytometry/gates/gate.ts';
import type { Sample } from '../cytometry/sample.ts';
import type { Warn } from '../errors.ts';
import { encodeFcs } from '../formats/fcs/write.ts';
import { writeWhole } from '../formats/write-file.ts';
import { assessQuality, type Stretch } from '../gating/acquisition/assess.ts';
import type { GatedSample, Subset } from '../gating/gated-sample.ts';
import type { ClusterModel } from '../gating/models/clusters/model.ts';
import type { RankModel } from '../gating/models/ranks/model.ts';
import { rankEvents } from '../gating/models/ranks/score.ts';
import {
  chooseAmong,
  chooseMethod,
  CLUSTER_METHODS,
  MARKER_METHODS,
  QUALITY_METHODS,
  SPLIT_METHODS,
} from '../learn/registry.ts';
import { checkReferences } from '../operations/check/check.ts';
import { embed } from '../operations/discover/embed.ts';
import { discover, type DiscoverOptions } from '../operations/discover/find-clusters.ts';
import { CLASS_METHOD, markersOfMembers } from '../operations/markers/of-class.ts';
import { markersOfPopulation } from '../operations/markers/of-population.ts';
import { mergeTubes, type MergeOptions } from '../operations/merge/merge-tubes.ts';
import { preview } from '../operations/merge/preview.ts';
import { learnRanks, type RankOptions } from '../operations/rank/learn-ranks.ts';
import { split } from '../operations/split/split.ts';
import { learnEvents, type TrainOptions } from '../operations/train/learn-events.ts';
import { learnGates } from '../operations/train/learn-gates.ts';
import { memberOf, type StoredMember } from './cohort-members.ts';
import { triageStored } from './triage-stored.ts';

export interface ProgressReporter {
  warn: Warn;
  report(stage: string, done?: number, total?: number): void;
}
export type Task = (input: never, voice: ProgressReporter) => unknown;

export type TaskMessage =
  | { progress: [stage: string, done: number, total: number] }
  | { warning: string }
  | { output: unknown }
  | { refusal: string };

export const TASKS = {
  learnGates: ({ references, tree }: { references: GatedSample[]; tree: GateTree }, { warn }) =>
    learnGates(references, { warn }, tree),

  train: ({ references, method }: { references: GatedSample[]; method?: string }, { warn }) =>
    learnEvents(references, chooseMethod(method), { warn }),

  checkReferences: (references: GatedSample[]) => checkReferences(references),

  split: (
    {
      sources,
      count,
      method,
      ...options
    }: { sources: Subset[]; count: number; method?: string } & TrainOptions,
    { warn },
  ) => split(sources, count, chooseAmong(SPLIT_METHODS, method), { ...options, warn }).model,

  discover: (
    { sources, method, ...options }: { sources: Subset[]; method?: string } & DiscoverOptions,
    voice,
  ) => discover(sources, chooseAmong(CLUSTER_METHODS, method), { ...options, ...voice }).model,

  embed: ({ sources, model }: { sources: Subset[]; model: ClusterModel }, { report }) =>
    embed(sources, model, report),

  previewMerge: ({ samples, options }: { samples: Sample[]; options: MergeOptions }, { warn }) =>
    preview(samples, options, warn),

  merge: ({ samples, options, path }: { samples: Sample[]; options: MergeOptions; path: string }, { warn }) =>
    writeWhole(path, encodeFcs(mergeTubes(samples, options, warn).sample)),

  rank: ({ witnesses, ...options }: { witnesses: Subset[] } & RankOptions, voice) =>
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

  markersOfPopulation: ({ sources, method }: { sources: Subset[]; method?: string }, voice) =>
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
