// Cohorts from files and sessions, and the operations on them.
import type { z } from 'zod';
import { cohortOfFiles, cohortOfSession, type Cohort, type SessionGates } from '../cohort/cohort.ts';
import { CHANNEL_ROLES } from '../cytometry/channel-role.ts';
import { NAMED_STATISTICS } from '../cytometry/statistic-kinds.ts';
import { InputError, type ProgressReporter, type Warn } from '../errors.ts';
import type { Failure } from '../formats/find-samples.ts';
import { guardingInputs, inputsSoFar, noteInput } from '../formats/inputs.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import { USUAL_CRITERIA } from '../gating/models/ranks/score.ts';
import { METHODS, parametersOf, type ParameterInfo } from '../learn/registry.ts';
import { MAX_COMPONENTS } from '../learn/solvers/mixture/fit.ts';
import { DEMO_EVENTS } from '../operations/demo/write-demo.ts';
import { CLASS_METHOD } from '../operations/markers/of-class.ts';
import {
  OPERATIONS,
  runOperation,
  type InputOf,
  type OperationName,
  type OutcomeOf,
  type Outputs,
} from '../operations/run.ts';
import { USUAL_CLUSTERS } from '../operations/triage/frame.ts';
import { auditTable } from '../report/audit-table.ts';
import { pool } from '../runtime/pool.ts';
import type { Verification } from '../session/audit-link.ts';
import { auditEntries, lastAuditEntry, verifyAudit } from '../session/audit.ts';
import { inOrder, samplesOf } from '../session/document.ts';
import { realPathOf } from '../session/real-path.ts';
import { withCopy } from '../session/session.ts';
import { soundDocument } from '../session/soundness.ts';
import { FEATURE_SETS } from '../session/triage-record.ts';
import { folded, listed, quoted } from '../words.ts';
import { readGates, sourceOf, type Gates } from './gates.ts';
import { loadOptionsOf, type ReadOptions } from './samples.ts';

export interface CohortOptions extends ReadOptions {
  /** Gates, or the path of a file that `readGates` reads. Without them, populations are the labels beside each file. */
  gates?: Gates | string;
  warn?: Warn;
}

/** The files that were read to open each cohort, which no operation on it may replace. */
const inputsOf = new WeakMap<Cohort, string[]>();

/** The samples in some files and folders. Their events are read only when an operation wants them. */
export async function openCohort(
  inputs: string | readonly string[],
  { gates, warn, ...options }: CohortOptions = {},
): Promise<Cohort> {
  return guardingInputs(async () => {
    const source = typeof gates === 'string' ? await readGates(gates, { warn }) : gates && sourceOf(gates);
    const cohort = cohortOfFiles([inputs].flat(), source, loadOptionsOf(options));
    inputsOf.set(cohort, inputsSoFar());
    return cohort;
  });
}

/** A session as it was when it was opened. It is never changed, and may be open in the app meanwhile. */
export interface SessionCopy {
  groups: { name: string; samples: { name: string; isReference: boolean; details: [string, string][] }[] }[];
  /** The samples of a group, or those with these names, each under its own gates and compensation. */
  cohort(chosen?: { group?: string; samples?: readonly string[] }): Cohort;
}

export async function openSession(path: string): Promise<SessionCopy> {
  const session = withCopy(path, (database): SessionGates => ({
    kind: 'session',
    path: realPathOf(path),
    document: soundDocument(database),
    auditHead: lastAuditEntry(database)?.hash,
  }));
  const { document } = session;
  const groups = inOrder(document.groups);
  function named<Own extends { name: string }>(all: readonly Own[], name: string): Own {
    const found =
      all.find((each) => each.name === name) ?? all.find((each) => folded(each.name) === folded(name));
    if (!found)
      throw new InputError(
        `${path}: it has no ${quoted(name)}. It has: ${listed(all.map((each) => each.name))}.`,
      );
    return found;
  }
  return {
    groups: groups.map(({ id, name }) => ({
      name,
      samples: samplesOf(document, id).map((own) => ({
        name: own.name,
        isReference: own.reference === true,
        details: own.details,
      })),
    })),
    cohort({ group, samples } = {}) {
      const all =
        group === undefined ? inOrder(document.samples) : samplesOf(document, named(groups, group).id);
      return cohortOfSession(
        session,
        (samples?.map((name) => named(all, name)) ?? all).map(({ id }) => id),
      );
    },
  };
}

/** Verifies a session's audit trail, even one that is too damaged to open. `table` has the entries, the oldest first. */
export async function readAudit(path: string): Promise<Verification & { table: Cell[][] }> {
  noteInput(path);
  return withCopy(path, (database) => ({
    ...verifyAudit(database),
    table: auditTable(auditEntries(database)),
  }));
}

export interface RunOptions extends Outputs, Partial<ProgressReporter> {
  /** With a signal the work is done on another thread, which an abort ends at once. Without, it blocks this one. */
  signal?: AbortSignal;
  onFailure?(failure: Failure): void;
}

export async function run<Name extends OperationName>(
  name: Name,
  cohort: Cohort,
  input: InputOf<Name>,
  options: RunOptions = {},
): Promise<OutcomeOf<Name>> {
  const { signal, warn = () => {}, report = () => {}, onFailure, ...outputs } = options;
  const request = {
    name,
    cohort,
    input,
    ...outputs,
    inputs: [...inputsSoFar(), ...(inputsOf.get(cohort) ?? [])],
  };
  const outcome = signal
    ? await pool.run(runOperation, request, { signal, warn, report })
    : await runOperation(request, { warn, report, onFailure });
  if (signal) outcome.failures.forEach((failure) => onFailure?.(failure));
  return outcome as OutcomeOf<Name>;
}

export function listOperations(): {
  name: OperationName;
  description: string;
  inputs: string[];
  tables: string[];
}[] {
  return Object.entries(OPERATIONS).map(([name, { description, input, tables = {} }]) => ({
    name: name as OperationName,
    description,
    inputs: Object.keys((input as z.ZodObject).shape),
    tables: Object.keys(tables),
  }));
}

/** The registry. The first method of each job is its default. */
export function listMethods(): { id: string; job: string; name: string; parameters: ParameterInfo[] }[] {
  return METHODS.map((method) => ({
    id: method.id,
    job: method.job,
    name: method.name,
    parameters: parametersOf(method),
  }));
}

/** What operations assume unless they are told otherwise, and the choices that they offer. */
export const DEFAULTS = {
  /** By job. */
  methods: Object.fromEntries(METHODS.toReversed().map(({ job, id }) => [job, id])),
  classMarkerMethod: CLASS_METHOD,
  statistics: NAMED_STATISTICS,
  channelRoles: CHANNEL_ROLES,
  criteria: USUAL_CRITERIA,
  triageClusters: USUAL_CLUSTERS,
  featureSets: FEATURE_SETS,
  mostComponents: MAX_COMPONENTS,
  demoEvents: DEMO_EVENTS,
} as const;
