// Runs operations on the open session's samples, each on a thread of the pool.
import { existsSync } from 'node:fs';
import { cohortOfFiles, requireSession, type Cohort } from '../cohort/cohort.ts';
import { InputError } from '../errors.ts';
import { checkedUsage } from '../formats/validate.ts';
import { refuseToOverwrite } from '../formats/inputs.ts';
import {
  operationNamed,
  runOperation,
  type InputOf,
  type OperationName,
  type OutcomeOf,
  type Outputs,
} from '../operations/run.ts';
import { pool } from '../runtime/pool.ts';
import type { Progress } from '../runtime/progress.ts';
import { samplesOf, type Document } from '../session/document.ts';
import { placesOf } from '../session/files.ts';
import type { SampleRecord } from '../session/records.ts';
import type { EngineContext, Handlers } from './engine.ts';
import type { Input, Output, Scope } from './requests.ts';

const MAX_REFERENCES = 20;

function referencesIn(document: Document, group: string): SampleRecord[] {
  const marked = samplesOf(document, group).filter(({ reference }) => reference);
  if (marked.length === 0) throw new InputError('no sample is a reference. Mark one whose gates are right.');
  if (marked.length > MAX_REFERENCES)
    throw new InputError(`a group may have ${MAX_REFERENCES} references at most.`);
  return marked;
}

export async function cohortIn(
  { session, samples }: EngineContext,
  scope: Scope,
  progress: Progress,
): Promise<Cohort> {
  if ('files' in scope) return cohortOfFiles(scope.files);
  if ('samples' in scope) return samples.cohort(scope.samples, progress);
  const records =
    'referencesOf' in scope
      ? referencesIn(session.document, scope.referencesOf)
      : samplesOf(session.document, scope.group);
  return samples.cohort(
    records.map(({ id }) => id),
    progress,
  );
}

export function runOn<Name extends OperationName>(
  cohort: Cohort,
  name: Name,
  input: InputOf<Name>,
  progress: Progress,
  outputs: Outputs = {},
): Promise<OutcomeOf<Name>> {
  return pool.run(
    runOperation,
    { name, cohort, input, ...outputs, byteOrderMark: true },
    progress,
  ) as Promise<OutcomeOf<Name>>;
}

/** `path`, if it has one of the extensions and is no sample of the session. */
export function target({ session }: EngineContext, path: string, ...extensions: string[]): string {
  if (extensions.length > 0 && !extensions.some((extension) => path.toLowerCase().endsWith(extension)))
    throw new InputError(`${path}: the name must end in ${extensions.join(' or ')}.`);
  if (existsSync(path))
    refuseToOverwrite(path, [
      session.path,
      ...Object.values(session.document.files).flatMap((file) => placesOf(session.path, file)),
    ]);
  return path;
}

/** An operation that keeps its result is one step of undo, and no other edit comes between its reading and its keeping. */
async function runInSession(
  context: EngineContext,
  { operation: name, scope, input, table }: Input<'run'>,
  progress: Progress,
): Promise<Output<'run'>> {
  const { session } = context;
  const operation = operationNamed(name);
  const checked = checkedUsage(operation.input, input) as { to?: string };
  if (checked.to !== undefined) target(context, checked.to);
  if (table !== undefined) target(context, table, '.csv', '.xlsx');

  async function run(): Promise<{ cohort: Cohort; outcome: Output<'run'> }> {
    const cohort = await cohortIn(context, scope, progress);
    if (cohort.gates?.kind === 'session' && !operation.isQuick) cohort.gates.auditHead = session.auditHead();
    return {
      cohort,
      outcome: await runOn(cohort, name as OperationName, input as never, progress, { table }),
    };
  }
  if (!operation.keep) return (await run()).outcome;

  let outcome: Output<'run'>;
  await session.editInSteps('an analysis', async (transaction) => {
    const { cohort, outcome: own } = await run();
    const group = 'group' in scope ? scope.group : requireSession(cohort).group.id;
    const notes = [...own.failures.map(({ message }) => message), ...own.notes];
    outcome = own;
    return operation.keep!(transaction, own, { cohort, input: checked, group, notes });
  });
  return outcome!;
}

export const runHandlers: Handlers<'run'> = {
  run(engine, request) {
    const work = (progress: Progress): Promise<Output<'run'>> => runInSession(engine.open, request, progress);
    if (!operationNamed(request.operation).isQuick) return engine.job(work, request.operation);
    return work({ signal: new AbortController().signal, report() {}, warn() {} });
  },
};
