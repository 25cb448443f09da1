import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Sample } from '../cytometry/sample.ts';
import type { Statistic } from '../cytometry/statistics.ts';
import type { Warn } from '../errors.ts';
import { type Failure, findSamples } from '../formats/find-samples.ts';
import { forEachSource, type LoadOptions, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { formatCsv } from '../formats/tables/write-csv.ts';
import { writeWhole } from '../formats/write-file.ts';
import { formatMembership } from '../report/membership-table.ts';
import {
  type Outcome,
  type StatisticsRow,
  statisticsRows,
  statisticsTable,
} from '../report/statistics-table.ts';

export interface Batch {
  inputs: readonly string[];
  out: string;
  gate(sample: Sample, source: SampleSource, warn: Warn): Outcome;
  /** The gates are learned, so the table has columns for their review. */
  learned: boolean;
  /** Also writes each event's populations. */
  events?: boolean;
  statistics?: Statistic[];
  load?: LoadOptions;
  warn: Warn;
  onFile?(name: string, number: number, total: number): void;
  onFailure?(failure: Failure): void;
}

export interface BatchResult {
  samples: number;
  rows: StatisticsRow[];
  failures: Failure[];
}

/** Gates one sample at a time. A file that fails is listed in failures.csv, and stops no other. */
export function gateBatch(batch: Batch): BatchResult {
  const { files, failures } = findSamples(batch.inputs);
  const result: BatchResult = { samples: 0, rows: [], failures };
  failures.forEach((failure) => batch.onFailure?.(failure));
  const warnings: string[][] = [];

  function fail(failure: Failure): void {
    failures.push(failure);
    batch.onFailure?.(failure);
  }

  function gateOne(source: SampleSource): void {
    const warn: Warn = (message) => {
      warnings.push([source.name, message]);
      batch.warn(`${source.path}: ${message}`);
    };
    const eventsPath = join(batch.out, `${source.name}.events.csv.gz`);
    // An earlier run's events must not pass for this one's.
    if (batch.events) rmSync(eventsPath, { force: true });
    const sample = loadSample(source, batch.load);
    sample.warnings.forEach((warning) => warn(warning));
    const outcome = batch.gate(sample, source, warn);
    const rows = statisticsRows(outcome, batch.statistics);
    if (batch.events) writeWhole(eventsPath, formatMembership(outcome));
    result.rows.push(...rows);
    result.samples++;
  }

  files.forEach((file, index) => {
    batch.onFile?.(file.name, index + 1, files.length);
    forEachSource(file, batch.load?.dataset, gateOne, fail);
  });

  // A mistyped folder must not replace the results of an earlier run.
  if (files.length === 0) return result;
  const list = (name: string, header: string[], rows: string[][]): void =>
    rows.length > 0
      ? writeWhole(join(batch.out, name), formatCsv([header, ...rows]))
      : rmSync(join(batch.out, name), { force: true });
  writeWhole(join(batch.out, 'statistics.csv'), formatCsv(statisticsTable(result.rows, batch.learned)));
  list(
    'failures.csv',
    ['file', 'cause'],
    failures.map(({ path, message }) => [path, message]),
  );
  list('warnings.csv', ['sample', 'warning'], warnings);
  return result;
}
