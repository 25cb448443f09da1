// A set of samples with their compensation, gates and details. It is plain data, so any thread can read its samples.
import type { Compensation } from '../cytometry/compensation.ts';
import type { GateTree } from '../cytometry/gates/gate.ts';
import { populationsOf } from '../cytometry/gates/tree.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError, UsageError } from '../errors.ts';
import { failureOf, findSamples, type Failure } from '../formats/find-samples.ts';
import type { Workspace } from '../formats/flowjo/workspace.ts';
import type { CytobankGates } from '../formats/gating-ml/cytobank.ts';
import { forEachSource, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { populationNamed, type GatedSample } from '../gating/gated-sample.ts';
import type { Matching } from '../gating/match-channels.ts';
import type { GatingModel } from '../gating/models/model.ts';
import { compensationFor, gatesOf, groupOfAll, requireSample, type Document } from '../session/document.ts';
import { requireFile } from '../session/files.ts';
import type { Group } from '../session/records.ts';
import type { Recipe } from './recipe.ts';

/** One sample of a cohort. Its events are read when they are wanted, and are not kept. */
export interface Member extends SampleSource {
  /** Its id, if the cohort is a session's. */
  id?: string;
  /** The SHA-256 of its file, if that is known. */
  hash?: string;
  /** Its events, if they are in memory already. */
  stored?: Sample;
}

export interface SessionGates {
  kind: 'session';
  path: string;
  document: Document;
  /** For reports: the hash of the audit trail's last entry, and the samples whose files are known to have changed. */
  auditHead?: string;
  changed?: string[];
}

/** Where the samples' gates come from. */
export type GateSource =
  | { kind: 'tree'; tree: GateTree; cytobank?: CytobankGates }
  | { kind: 'workspace'; workspace: Workspace }
  | SessionGates
  | { kind: 'model'; model: GatingModel; matching: Matching }
  | { kind: 'recipe'; recipe: Recipe };

export interface Cohort {
  members: Member[];
  /** The inputs that gave no member. */
  failures: Failure[];
  /** Without gates, a sample's populations are the labels beside its file. */
  gates: GateSource | null;
  load: LoadOptions;
}

/** The samples in files and folders. */
export function cohortOfFiles(
  inputs: readonly string[],
  gates: GateSource | null = null,
  load: LoadOptions = {},
): Cohort {
  const { files, failures } = findSamples(inputs);
  const members: Member[] = [];
  // A shell's *.csv also matches the labels.
  for (const file of files.filter(({ path }) => !/\.labels\.csv(\.gz)?$/i.test(path)))
    forEachSource(
      file,
      load.dataset,
      (source) => members.push(source),
      (failure) => failures.push(failure),
    );
  if (files.length > 0 && members.length + failures.length === 0)
    throw new InputError('these are labels. Name the samples that they belong to.');
  return { members, failures, gates, load };
}

/** Some samples of a session. `locate` finds a sample's file, and throws if that is missing or has changed. */
export function cohortOfSession(
  session: SessionGates,
  ids: readonly string[],
  locate = (id: string): Pick<Member, 'path' | 'stored'> => ({
    path: requireFile(session.path, session.document.files[id]),
  }),
): Cohort {
  const { document } = session;
  const cohort: Cohort = { members: [], failures: [], gates: session, load: {} };
  for (const id of ids) {
    const { name } = requireSample(document, id);
    const { hash, dataset, repairs } = document.files[id];
    try {
      cohort.members.push({ id, name, hash, dataset, repairs, ...locate(id) });
    } catch (error) {
      cohort.failures.push(failureOf(name, error));
    }
  }
  return cohort;
}

/** The session and the group whose samples these are. Null for files, even if their gates come from a session. */
export function sessionOf({ members, gates }: Cohort): (SessionGates & { group: Group }) | null {
  const ids = members.flatMap(({ id }) => id ?? []);
  if (gates?.kind !== 'session' || ids.length === 0) return null;
  return { ...gates, group: groupOfAll(gates.document, ids) };
}

export function requireSession(cohort: Cohort): SessionGates & { group: Group } {
  if (cohort.members.length === 0 && cohort.failures.length > 0)
    throw new InputError(cohort.failures[0].message);
  const session = sessionOf(cohort);
  if (!session) throw new UsageError('this works on the samples of a session only.');
  return session;
}

/** The id in a session's group of a population that goes by its path, its name or its id. */
export function populationIdOf(
  document: Document,
  group: string,
  population: string | null | undefined,
): string | null {
  return population ? populationNamed(populationsOf(gatesOf(document, group)), population).id : null;
}

/** What takes the place of a member's own matrix. */
export function compensationOfMember({ gates, load }: Cohort, { id }: Member): Compensation | undefined {
  return gates?.kind === 'session' && id !== undefined
    ? compensationFor(gates.document, id)
    : load.compensation;
}

/** A sample under a cohort's gates. */
export interface CohortSample extends GatedSample {
  /** The session's group that gave the gates, and what the session says of the sample. */
  group?: string;
  details?: [name: string, value: string][];
  /** The gates that were fitted, each with the name of the reference that the sample resembles most, or else empty. */
  likenesses?: Map<string, string>;
}
