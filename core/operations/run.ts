// Runs an operation by its name, on whichever thread calls it.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { z } from 'zod';
import type { Cohort } from '../cohort/cohort.ts';
import { about, InputError, UsageError, type ProgressReporter } from '../errors.ts';
import type { Failure } from '../formats/find-samples.ts';
import { writeSheet } from '../formats/tables/sheet.ts';
import { formatCsv } from '../formats/tables/write-csv.ts';
import { checkedUsage } from '../formats/validate.ts';
import { refuseToOverwrite, writeWhole } from '../formats/write-file.ts';
import { formatColumn } from '../report/membership-table.ts';
import { listed, quoted } from '../words.ts';
import * as definitions from './index.ts';
import type { Operation, OperationContext } from './operation.ts';

type Definitions = typeof definitions;
export type OperationName = keyof Definitions;
export type InputOf<Name extends OperationName> = z.input<Definitions[Name]['input']>;

/** An operation's result, with what every operation tells. */
export type OutcomeOf<Name extends OperationName> = Awaited<ReturnType<Definitions[Name]['run']>> & {
  /** What was repaired, assumed or skipped. */
  notes: string[];
  /** The inputs that the result lacks. */
  failures: Failure[];
  /** By sample, a value for each event, if these were asked for and the operation has them. */
  perEvent?: Record<string, Uint8Array | Float32Array>;
};

export const OPERATIONS = { ...definitions } as unknown as Record<OperationName, Operation>;

export function operationNamed(name: string): Operation {
  if (Object.hasOwn(OPERATIONS, name)) return OPERATIONS[name as OperationName];
  throw new UsageError(
    `there is no operation ${quoted(name)}. Use one of: ${listed(Object.keys(OPERATIONS))}.`,
  );
}

export interface Outputs {
  /** The folder to write the operation's tables and other files to. */
  out?: string;
  /** A CSV or xlsx file for the first table. It is written only if no sample failed. */
  table?: string;
  /** Returns the values that the operation has for each event, such as scores or clusters. */
  perEvent?: boolean;
}

export interface Request extends Outputs {
  name: string;
  cohort: Cohort;
  input: unknown;
}

export async function runOperation(
  { name, cohort, input: given, out, table, perEvent }: Request,
  { warn, report, onFailure }: ProgressReporter & { onFailure?(failure: Failure): void },
): Promise<OutcomeOf<OperationName>> {
  const operation = operationNamed(name);
  const input = checkedUsage(operation.input, given);
  if (cohort.members.length + cohort.failures.length === 0)
    throw new InputError('there are no samples to work on.');
  const inputs = [...cohort.members.map(({ path }) => path), ...(operation.reads?.(input) ?? [])];
  const tables = Object.entries(operation.tables ?? {});
  const files =
    out === undefined ? [] : tables.map(([file, tableOf]) => ({ path: join(out, file), tableOf }));
  for (const path of [...files.map((file) => file.path), ...(table ? [table] : [])])
    refuseToOverwrite(path, inputs);
  if (operation.clearsTables) for (const { path } of files) about(path, () => rmSync(path, { force: true }));

  const told = { notes: [] as string[], failures: [] as Failure[] };
  const values = new Map<string, Uint8Array | Float32Array>();
  const context: OperationContext = {
    report,
    out,
    warn(note) {
      told.notes.push(note);
      warn(note);
    },
    fail(failure) {
      told.failures.push(failure);
      onFailure?.(failure);
    },
    write(path, content) {
      refuseToOverwrite(path, inputs);
      writeWhole(path, content);
    },
  };
  if (perEvent || out !== undefined)
    context.perEvent = (sample, file, heading, own) => {
      if (perEvent) values.set(sample, own);
      if (out !== undefined) context.write(join(out, file), formatColumn(heading, own));
    };
  const result = await operation.run(cohort, input, context);

  for (const { path, tableOf } of files) {
    const cells = tableOf(result);
    if (cells) writeWhole(path, formatCsv(cells));
  }
  if (table !== undefined) {
    const lacking = told.failures.slice(0, 3).map(({ message }) => message);
    if (lacking.length > 0)
      throw new InputError(`nothing was written, since the table would lack samples. ${lacking.join(' ')}`);
    const cells = tables[0]?.[1](result);
    if (!cells) throw new UsageError(`${name} has no table.`);
    await writeSheet(table, cells);
  }
  return {
    ...result,
    ...told,
    ...(perEvent && { perEvent: Object.fromEntries(values) }),
  } as OutcomeOf<OperationName>;
}
