// From a command's flags to an operation.
import {
  guardingInputs,
  openCohort,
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

/** A command's action, in which no output can replace a file that the command has read. */
export function guarded<Arguments extends unknown[]>(
  action: (...given: Arguments) => Promise<void>,
): (...given: Arguments) => Promise<void> {
  return (...given) => guardingInputs(() => action(...given));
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
): Promise<OutcomeOf<Name>> {
  return operate(name, await cohortOf(inputs, flags), input, flags.out);
}
