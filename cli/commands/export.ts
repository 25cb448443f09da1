import { type Command, Option } from 'commander';
import { VALUE_KINDS, type ValueKind, withValues } from '../../core/cytometry/values.ts';
import { about, UsageError } from '../../core/errors.ts';
import { deidentified } from '../../core/formats/fcs/deidentify.ts';
import { encodeFcs, fcsNotes } from '../../core/formats/fcs/write.ts';
import { stemOf } from '../../core/formats/find-samples.ts';
import { readSample } from '../../core/formats/load-sample.ts';
import { formatEventTable } from '../../core/formats/tables/event-table.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  loadOptionsOf,
  type ReadingFlags,
  refuseToOverwrite,
} from '../options.ts';
import { say, warn } from '../terminal.ts';

function exportEvents(
  path: string,
  flags: ReadingFlags & { out: string; values: ValueKind; deidentify?: boolean },
): void {
  const isFcs = /\.fcs$/i.test(flags.out);
  if (!isFcs && !/\.csv(\.gz)?$/i.test(flags.out))
    throw new UsageError('--out must end in .csv, .csv.gz or .fcs.');
  refuseToOverwrite(flags.out, [path, flags.compensation]);
  const stored = readSample({ path, name: stemOf(path) }, loadOptionsOf(flags));
  for (const warning of stored.warnings) warn(`${path}: ${warning}`);
  if (stored.datasets > 1 && !flags.dataset)
    warn(`${path}: This is the first of ${stored.datasets} data sets. --dataset selects another.`);
  if (flags.values === 'compensated' && !stored.spillover && !stored.compensated) {
    warn(`${path}: It has no spillover matrix, so the values are scaled only. --compensation gives it one.`);
  }
  const valued = about(path, () => withValues(stored, flags.values, { narrow: isFcs }));
  const sample = flags.deidentify ? deidentified(valued) : valued;
  writeWhole(flags.out, isFcs ? encodeFcs(sample) : formatEventTable(sample));
  if (isFcs) for (const note of fcsNotes(sample)) warn(`${flags.out}: ${note}`);
  say(`Wrote ${counted(sample.events, 'event')} to ${flags.out}.`);
}

export function addExport(program: Command): void {
  const command = addCommand(
    program,
    'export <FILE>',
    'Write the events as CSV or FCS 3.1',
    'export tube1.fcs --out tube1.csv --values compensated',
  )
    .requiredOption('--out <X>', 'the file to write: X.csv, X.csv.gz or X.fcs')
    .addOption(
      new Option('--values <kind>', 'as stored; with gain and log amplifiers undone; or that and compensated')
        .choices(VALUE_KINDS)
        .default('raw'),
    )
    .option('--deidentify', 'keep only the keywords that are needed to read and compensate the events');
  addAnalysisOptions(command).action(exportEvents);
}
