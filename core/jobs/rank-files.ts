import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { about, type Warn } from '../errors.ts';
import { findSamples, type Failure } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type LoadOptions, type SampleSource } from '../formats/load-sample.ts';
import { formatCsv } from '../formats/tables/write-csv.ts';
import { writeWhole } from '../formats/write-file.ts';
import type { Matching } from '../gating/match-channels.ts';
import type { RankModel } from '../gating/models/ranks/model.ts';
import { rankEvents, selectedAt } from '../gating/models/ranks/score.ts';
import { size } from '../kernels/bitset.ts';
import { burdenOf, type Criteria } from '../operations/rank/burden.ts';
import { describeSelection } from '../operations/rank/describe.ts';
import { burdenTable, formatScoreColumn, type BurdenRow } from '../operations/rank/tables.ts';

export interface RankJob {
  inputs: readonly string[];
  out: string;
  model: RankModel;
  criteria: Criteria;
  load: LoadOptions;
  matching: Matching;
  isReference(path: string): boolean;
  warn: Warn;
  onFile(name: string, number: number, total: number): void;
  onFailure(failure: Failure): void;
}

/** Writes each sample's scores, and the burden of them all. A file that fails stops no other. */
export function rankFiles({
  inputs,
  out,
  model,
  criteria,
  load,
  matching,
  isReference,
  warn,
  onFile,
  onFailure,
}: RankJob): BurdenRow[] {
  const { files, failures } = findSamples(inputs);
  failures.forEach(onFailure);
  const rows: BurdenRow[] = [];
  function rankOne(source: SampleSource): void {
    const path = join(out, `${source.name}.ranks.csv`);
    const note: Warn = (message) => warn(`${source.path}: ${message}`);
    // An earlier run's scores must not pass for this one's.
    rmSync(path, { force: true });
    const sample = loadSample(source, load);
    sample.warnings.forEach(note);
    const { scores, cautions } = about("it cannot be ranked by the references' channels", () =>
      rankEvents(model, sample, matching, note),
    );
    const selection = selectedAt(scores, criteria.rate);
    const description = describeSelection(sample, model.features, selection, matching);
    writeWhole(path, formatScoreColumn(scores));
    cautions.forEach((caution) => note(`${caution}.`));
    rows.push({
      ...burdenOf(size(selection), sample.events, criteria),
      sample: sample.name,
      description,
      cautions: isReference(source.path) ? [...cautions, 'it is a reference'] : cautions,
    });
  }
  files.forEach((file, index) => {
    onFile(file.name, index + 1, files.length);
    forEachSource(file, load.dataset, rankOne, onFailure);
  });
  if (rows.length > 0) writeWhole(join(out, 'burden.csv'), formatCsv(burdenTable(rows)));
  return rows;
}
