// From a command's flags to an operation.
import { join } from 'node:path';
import {
  listOperations,
  openCohort,
  refuseToOverwrite,
  run,
  UsageError,
  type Cohort,
  type InputOf,
  type OperationName,
  type OutcomeOf,
} from '../core/index.ts';
import type { LearningFlags } from './options.ts';
import { fail, progress, warn } from './terminal.ts';

export function cohortOf(
  inputs: readonly string[],
  { gates, dataset, recover, mask, compensation, roles }: LearningFlags,
): Promise<Cohort> {
  return openCohort(inputs, { gates, dataset, recover, mask, compensation, roles, warn });
}

/** The part of an operation's input that every learning command has. */
export function learningOf({
  method,
  channels,
  seed,
  matchDetectors,
}: LearningFlags): InputOf<'check'> & { method?: string } {
  return { method, channels, seed, matching: matchDetectors ? 'detectors' : 'markers' };
}

export function requirePopulation({ gates, population }: { gates?: string; population?: string }): void {
  if (gates !== undefined && population === undefined) throw new UsageError('--gates needs --population.');
}

/** Refuses, before anything is read, a folder in which one of the operation's tables would replace an input. */
export function protectInputs(
  name: OperationName,
  out: string,
  { gates, compensation }: LearningFlags,
  others: readonly (string | undefined)[],
): void {
  const { tables = [] } = listOperations().find((operation) => operation.name === name) ?? {};
  for (const table of tables) refuseToOverwrite(join(out, table), [gates, compensation, ...others]);
}

/** Runs an operation, and tells of its progress, its warnings and the inputs that fail. */
export function operate<Name extends OperationName>(
  name: Name,
  cohort: Cohort,
  input: InputOf<Name>,
  out?: string,
): Promise<OutcomeOf<Name>> {
  return run(name, cohort, input, {
    out,
    warn,
    report: (stage, done = 0, total = 0) =>
      progress(total > 1 ? `${stage}, ${done + 1} of ${total}…` : `${stage}…`),
    onFailure: ({ message }) => fail(message),
  });
}

/** The same on files and folders, with the tables going to `flags.out`. */
export async function operateOn<Name extends OperationName>(
  name: Name,
  inputs: readonly string[],
  flags: LearningFlags & { out: string },
  input: InputOf<Name>,
  others: readonly (string | undefined)[] = [],
): Promise<OutcomeOf<Name>> {
  protectInputs(name, flags.out, flags, [...inputs, ...others]);
  return operate(name, await cohortOf(inputs, flags), input, flags.out);
}
