import type { Sample } from '../cytometry/sample.ts';
import { withValues, type ValueKind } from '../cytometry/values.ts';
import { UsageError, type Warn } from '../errors.ts';
import { deidentified } from './fcs/deidentify.ts';
import { encodeFcs, fcsNotes } from './fcs/write.ts';
import { formatEventTable } from './tables/event-table.ts';
import type { Content } from './write-file.ts';

export interface ExportOptions {
  values?: ValueKind;
  /** Keeps only the keywords that are needed to read and compensate the events. */
  deidentify?: boolean;
}

/** The content of a file of events, in the format that its name asks for. */
export function formatSample(
  path: string,
  stored: Sample,
  { values = 'raw', deidentify }: ExportOptions,
  warn: Warn,
): Content {
  const isFcs = /\.fcs$/i.test(path);
  if (!isFcs && !/\.csv(\.gz)?$/i.test(path))
    throw new UsageError(`${path}: the name must end in .csv, .csv.gz or .fcs.`);
  const valued = withValues(stored, values, { narrow: isFcs });
  const sample = deidentify ? deidentified(valued) : valued;
  if (isFcs) for (const note of fcsNotes(sample)) warn(note);
  return isFcs ? encodeFcs(sample) : formatEventTable(sample);
}
