import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { about, type Warn } from '../errors.ts';
import { findSamples, type Failure } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { readText } from '../formats/read-text.ts';
import { parseStretches } from '../formats/tables/stretches.ts';
import { MAX_TABLE_MEGABYTES } from '../formats/tables/table.ts';
import { formatCsv } from '../formats/tables/write-csv.ts';
import { writeWhole } from '../formats/write-file.ts';
import { assessQuality, keptEvents } from '../gating/acquisition/assess.ts';
import type { QualityMethod } from '../learn/method.ts';
import type { MethodChoice } from '../learn/registry.ts';
import {
  formatKeepColumn,
  qualityRow,
  qualityTable,
  stretchTable,
  type QualityRow,
} from '../operations/quality/tables.ts';

export interface QualityJob {
  inputs: readonly string[];
  out: string;
  choice: MethodChoice<QualityMethod>;
  /** The path of a table of stretches to learn from. */
  marks?: string;
  seed?: number;
  load: LoadOptions;
  warn: Warn;
  onFile(name: string, number: number, total: number): void;
  onFailure(failure: Failure): void;
}

/** Writes which events of each sample to keep, and the tables of them all. A file that fails stops no other. */
export function checkQuality({
  inputs,
  out,
  choice,
  marks,
  seed,
  load,
  warn,
  onFile,
  onFailure,
}: QualityJob): QualityRow[] {
  const { files, failures } = findSamples(inputs);
  failures.forEach(onFailure);
  const sources: SampleSource[] = [];
  // A file that cannot be listed is reported in its turn.
  if (marks)
    for (const file of files)
      forEachSource(
        file,
        load.dataset,
        (source) => sources.push(source),
        () => {},
      );
  const names = sources.map(({ name }) => name);
  const taught = marks ? about(marks, () => parseStretches(readText(marks, MAX_TABLE_MEGABYTES), names)) : [];
  const marked = [...taught].map(([place, stretches]) => ({
    sample: loadSample(sources[place], load),
    stretches,
  }));

  const rows: QualityRow[] = [];
  function checkOne(source: SampleSource): void {
    const path = join(out, `${source.name}.quality.csv`);
    // An earlier run's flags must not pass for this one's.
    rmSync(path, { force: true });
    const sample = loadSample(source, load);
    const quality = assessQuality(sample, choice, { marked, seed });
    for (const note of [...sample.warnings, ...quality.notes]) warn(`${source.path}: ${note}`);
    writeWhole(path, formatKeepColumn(keptEvents(sample, quality), sample.events));
    rows.push(qualityRow(sample, quality));
  }
  files.forEach((file, index) => {
    onFile(file.name, index + 1, files.length);
    forEachSource(file, load.dataset, checkOne, onFailure);
  });
  if (rows.length === 0) return rows;
  writeWhole(join(out, 'stretches.csv'), formatCsv(stretchTable(rows)));
  writeWhole(join(out, 'quality.csv'), formatCsv(qualityTable(rows)));
  return rows;
}
