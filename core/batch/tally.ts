// Gathers what a run's tasks found, in the order of the inputs, and writes the tables.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { wellOf } from '../cytometry/wells.ts';
import { formatCsv, type Cell } from '../formats/tables/write-csv.ts';
import { writeWhole } from '../formats/write-file.ts';
import { likelyRule, specimensBy, type TubeFile } from '../operations/merge/specimens.ts';
import { qualityTable, type QualityRow } from '../operations/quality/tables.ts';
import type { BurdenRow } from '../operations/rank/burden.ts';
import { burdenTable } from '../operations/rank/tables.ts';
import { statisticsTable, type StatisticsRow } from '../report/statistics-table.ts';
import { CASE_DETAIL } from '../session/cases.ts';
import type { Merges } from './merge-stage.ts';
import { asTubeFile } from './merge-task.ts';
import { isLearned, recipeIn, type Plan } from './plan.ts';
import { caseIn, entryOf, type Entry } from './results-session.ts';
import type { Done } from './stages.ts';
import { templatesOf, type Template } from './template.ts';

interface Tallied extends Entry {
  hash: string;
  dataset: number;
  well: string | null;
  isForeign: boolean;
}

export interface Tally extends Pick<Merges, 'failures' | 'warnings'> {
  samples: Tallied[];
  rows: StatisticsRow[];
  burdens: BurdenRow[];
  qualities: QualityRow[];
  merges: Merges['rows'];
}

/** Tubes of one specimen become a case, unless they came with one. */
function nameCases(tubes: readonly (TubeFile & { sample: Tallied })[]): void {
  const rule = likelyRule(tubes);
  for (const { name, tubes: own } of rule ? specimensBy(tubes, rule).specimens : [])
    if (own.length > 1 && own.every(({ sample }) => !caseIn(sample.details)))
      for (const { sample } of own) sample.details = [[CASE_DETAIL, name], ...sample.details];
}

export function tallyOf(plan: Plan, gated: readonly Done[], before: Omit<Merges, 'files'>): Tally {
  const tally: Tally = {
    samples: [],
    rows: [],
    burdens: [],
    qualities: [],
    merges: before.rows,
    failures: [...before.failures],
    warnings: [...before.warnings],
  };
  const templateOf = templatesOf(plan);
  const templates = new Map<string | undefined, Template>();
  const tubes: Parameters<typeof nameCases>[0][number][] = [];
  for (const { read } of gated) {
    const { samples, named, warnings } = read();
    tally.failures.push(...named);
    tally.warnings.push(...warnings);
    for (const [index, result] of samples.entries()) {
      const { name, file, member, rows, burden, quality, isForeign } = result;
      if (!templates.has(member.group)) templates.set(member.group, templateOf(member.group));
      const entry = entryOf(result, templates.get(member.group)!, sampleReader(read, index));
      const sample = {
        ...entry,
        hash: file.hash,
        dataset: file.dataset,
        well: wellOf(name, [...member.details, ...file.keywords]),
        isForeign,
      };
      tally.samples.push(sample);
      tally.rows.push(...rows);
      tally.qualities.push(quality);
      if (burden) tally.burdens.push(burden);
      tubes.push({ ...asTubeFile(result), sample });
    }
  }
  nameCases(tubes);
  return tally;
}

/** Made apart from the loop, so that it holds on to no result. */
function sampleReader(read: Done['read'], index: number): Entry['read'] {
  return () => read().samples[index];
}

export function writeTables(
  out: string,
  plan: Plan,
  { rows, burdens, qualities, merges, failures, warnings }: Tally,
  reword = (message: string): string => message,
): void {
  const list = (name: string, table: Cell[][]): void =>
    table.length > 1
      ? writeWhole(join(out, name), formatCsv(table))
      : rmSync(join(out, name), { force: true });
  const recipe = recipeIn(plan);
  list('failures.csv', [['file', 'cause'], ...failures.map(({ path, message }) => [path, reword(message)])]);
  list('warnings.csv', [
    ['sample', 'warning'],
    ...warnings.map(([sample, warning]) => [sample, reword(warning)]),
  ]);
  list('quality.csv', qualityTable(qualities));
  if (recipe?.ranking) list('burden.csv', burdenTable(burdens));
  if (recipe?.merge) list('merges.csv', [['specimen', 'tube', 'file'], ...merges]);
  // Last, so that where it is, the others are too.
  writeWhole(join(out, 'statistics.csv'), formatCsv(statisticsTable(rows, isLearned(plan))));
}

/** An earlier run's tables must not pass for those of one that is killed. */
export function removeTables(out: string, plans: readonly Plan[]): void {
  // `sluice rank` and `sluice merge` write tables of these names too, which are not a batch's to remove.
  const own = plans.flatMap((plan) => [
    recipeIn(plan)?.ranking && 'burden.csv',
    recipeIn(plan)?.merge && 'merges.csv',
  ]);
  for (const name of ['statistics.csv', 'failures.csv', 'warnings.csv', 'quality.csv', ...own])
    if (name) rmSync(join(out, name), { force: true });
}
