// What an operation is. The app, the commands, batches and the library all call these definitions.
import { z } from 'zod';
import type { Cohort } from '../cohort/cohort.ts';
import type { ProgressReporter } from '../errors.ts';
import type { Failure } from '../formats/find-samples.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import type { Content } from '../formats/write-file.ts';
import type { Transaction } from '../session/transaction.ts';

export interface OperationContext extends ProgressReporter {
  /** Reports an input that was left out of the result. */
  fail(failure: Failure): void;
  /** Writes a file whole. It refuses to replace an input, or a file in `out` that Sluice did not write. */
  write(path: string, content: Content): void;
  /** Removes a file from `out`, if Sluice wrote it. */
  remove?(file: string): void;
  /** The folder for the operation's files, if any are wanted. */
  out?: string;
  /** Takes a value for each event of a sample, which becomes the column `heading` of `file`. It is absent if none is wanted. */
  perEvent?(sample: string, file: string, heading: string, values: Uint8Array | Float32Array): void;
}

/** The run whose result is being kept. */
interface Run<Input> {
  cohort: Cohort;
  input: Input;
  group: string;
  notes: string[];
}

export interface Operation<Schema extends z.ZodType = z.ZodType, Result extends object = object> {
  description: string;
  input: Schema;
  /** The files that an input names. They count as inputs from the start, when earlier results are removed. */
  reads?(input: z.output<Schema>): (string | undefined)[];
  run(cohort: Cohort, input: z.output<Schema>, context: OperationContext): Result | Promise<Result>;
  /** The result's tables, by the names of their files. The app exports the first, and a table that is null is not written. */
  tables?: Record<string, (result: Result) => Cell[][] | null>;
  /** An earlier run's tables are removed at the start, so that they cannot pass for those of a run that fails. */
  clearsTables?: boolean;
  /** It feeds a form as the user types, so the app neither queues it nor shows its progress. */
  isQuick?: boolean;
  /** Puts the result into the session as one step of undo, and returns that step's name. */
  keep?(transaction: Transaction, result: Result, run: Run<z.output<Schema>>): string;
}

export function defineOperation<Schema extends z.ZodType, Result extends object>(
  operation: Operation<Schema, Result>,
): Operation<Schema, Result> {
  return operation;
}

export const pathSchema = z
  .string()
  .min(1)
  .max(4096)
  .regex(/^[^\0]+$/);

/** A population goes by its path, its name or its id. Without one, all events are meant. */
export const populationSchema = z.string().nullish();

/** What every operation that learns can be told. */
export const learningSchema = z.object({
  /** An id from the registry, with any parameters as `id:name=value`. */
  method: z.string().optional(),
  channels: z.array(z.string()).min(1).max(1000).optional(),
  matching: z.enum(['markers', 'detectors']).optional(),
  seed: z.int().min(0).optional(),
});

/** An earlier run's values for a sample must not pass for those of a run in which that sample fails. */
export function removeEarlier(context: OperationContext, file: string): void {
  context.remove?.(file);
}
