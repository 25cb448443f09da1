// Runs an operation by its name, on whichever thread calls it.
import { dirname, relative } from 'node:path';
import type { z } from 'zod';
import type { Cohort } from '../cohort/cohort.ts';
import { InputError, UsageError, type ProgressReporter } from '../errors.ts';
import type { Failure } from '../formats/find-samples.ts';
import { exemptResult, guardingInputs, isSameFile, noteInput, refuseToOverwrite } from '../formats/inputs.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { writeSheet } from '../formats/tables/sheet.ts';
import { formatCsv } from '../formats/tables/write-csv.ts';
import { isMergedFile } from '../formats/unlisted-outputs.ts';
import { checkedUsage } from '../formats/validate.ts';
import { writeWhole } from '../formats/write-file.ts';
import { formatColumn } from '../report/membership-table.ts';
import { allowedFileName, listed, quoted } from '../words.ts';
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
  /** The files that were read on the way to this request, such as its gates. */
  inputs?: readonly string[];
  /** Begins a CSV `table` with a byte-order mark, for Excel. */
  byteOrderMark?: boolean;
}

const allowed = (file: string): string => allowedFileName(file, process.platform);

type Listener = ProgressReporter & { onFailure?(failure: Failure): void };

export function runOperation(request: Request, listener: Listener): Promise<OutcomeOf<OperationName>> {
  return guardingInputs(() => runGuarded(request, listener));
}

async function runGuarded(
  { name, cohort, input: given, inputs = [], out, table, perEvent, byteOrderMark = false }: Request,
  { warn, report, onFailure }: Listener,
): Promise<OutcomeOf<OperationName>> {
  const operation = operationNamed(name);
  const input = checkedUsage(operation.input, given);
  if (cohort.members.length + cohort.failures.length === 0)
    throw new InputError('there are no samples to work on.');
  const samples = [...cohort.members, ...cohort.failures].map(({ path }) => path);
  const session = cohort.gates?.kind === 'session' ? cohort.gates.path : undefined;
  for (const path of [...samples, session, ...inputs, ...(operation.reads?.(input) ?? [])]) noteInput(path);
  if (table !== undefined) refuseToOverwrite(table);

  const tables = Object.entries(operation.tables ?? {});
  const folder = out === undefined ? undefined : new OutputFolder(out);
  if (folder) {
    // Merging passes over the merged files that an earlier run left among the tubes, and writes them again.
    for (const path of samples)
      if (isSameFile(dirname(path), folder.path) && isMergedFile(path)) exemptResult(path);
    folder.adoptEarlierResults();
    for (const [file] of tables) folder.requireFree(file);
    if (operation.clearsTables) for (const [file] of tables) folder.remove(file);
  }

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
      // A file that the caller has named may replace any but an input.
      if (!folder || path === (input as { to?: string }).to) writeWhole(path, content);
      else folder.write(allowed(relative(folder.path, path)), content);
    },
    remove: (file) => folder?.remove(allowed(file)),
  };
  const eventFiles: { series: string; file: string }[] = [];
  if (perEvent || folder)
    context.perEvent = (sample, file, heading, own) => {
      if (perEvent) values.set(sample, own);
      folder?.write(allowed(file), formatColumn(heading, own), heading);
      eventFiles.push({ series: heading, file: allowed(file) });
    };
  const result = await operation.run(cohort, input, context);

  // An earlier run's values for other samples do not go with the new tables.
  for (const [series, files] of Map.groupBy(eventFiles, (each) => each.series))
    folder?.removeStale(
      series,
      files.map(({ file }) => file),
    );
  for (const [file, tableOf] of folder ? tables : []) {
    const cells = tableOf(result);
    if (cells) folder?.write(file, formatCsv(cells));
    else folder?.remove(file);
  }
  if (table !== undefined) {
    const lacking = told.failures.slice(0, 3).map(({ message }) => message);
    if (lacking.length > 0)
      throw new InputError(`nothing was written, since the table would lack samples. ${lacking.join(' ')}`);
    const cells = tables[0]?.[1](result);
    if (!cells) throw new UsageError(`${name} has no table.`);
    await writeSheet(table, cells, { byteOrderMark });
  }
  return {
    ...result,
    ...told,
    ...(perEvent && { perEvent: Object.fromEntries(values) }),
  } as OutcomeOf<OperationName>;
}
