import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { about } from '../core/errors.ts';
import { type Cell, formatCsv } from '../core/formats/tables/write-csv.ts';
import { writeWhole } from '../core/formats/write-file.ts';
import { refuseToOverwrite } from './options.ts';

/** Removes an earlier run's tables, which must not pass for this one's, and gives the function that writes the new ones. */
export function prepareTables<Result>(
  out: string,
  tables: Record<string, (result: Result) => Cell[][]>,
  inputs: (string | undefined)[],
): (result: Result) => void {
  const files = Object.entries(tables).map(([name, tableOf]) => ({ path: join(out, name), tableOf }));
  for (const { path } of files) refuseToOverwrite(path, inputs);
  for (const { path } of files) about(path, () => rmSync(path, { force: true }));
  return (result) => files.forEach(({ path, tableOf }) => writeWhole(path, formatCsv(tableOf(result))));
}
