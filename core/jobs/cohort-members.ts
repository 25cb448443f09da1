// The samples of a cohort, each read from its file when it is wanted.
import type { GateTree } from '../cytometry/gates/gate.ts';
import type { Warn } from '../errors.ts';
import { findSamples, type Failure } from '../formats/find-samples.ts';
import {
  forEachSource,
  loadSample,
  type Compensation,
  type LoadOptions,
  type SampleSource,
} from '../formats/load-sample.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import type { Member } from '../operations/triage/describe-cohort.ts';
import { asMemberOf } from '../session/files.ts';
import type { Group } from '../session/records.ts';
import { loadGates } from './load-gates.ts';

/** With `gates`, a path as `--gates` takes it, the members are gated. */
export function membersInFiles(
  inputs: readonly string[],
  gates: string | undefined,
  load: LoadOptions,
  warn: Warn,
  onFailure: (failure: Failure) => void,
): Member[] {
  const gate = gates === undefined ? null : loadGates(gates, load.compensation, warn);
  const { files, failures } = findSamples(inputs);
  failures.forEach(onFailure);
  const sources: SampleSource[] = [];
  for (const file of files) forEachSource(file, load.dataset, (source) => sources.push(source), onFailure);
  return sources.map((source) => ({
    name: source.name,
    read(note) {
      const sample = loadSample(source, load);
      sample.warnings.forEach((warning) => note(warning));
      return gate ? gate(sample, source, note) : { sample };
    },
  }));
}

/** All that a worker needs to read a sample of a session. */
export interface StoredMember {
  source: SampleSource;
  group: Group;
  compensation: Compensation;
  tree: GateTree | null;
}

export function memberOf({ source, group, compensation, tree }: StoredMember): Member {
  return {
    name: source.name,
    read(warn) {
      const sample = asMemberOf(loadSample(source), group, compensation);
      return tree ? gatedBy(sample, tree, warn) : { sample };
    },
  };
}
