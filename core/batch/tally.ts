// Gathers what a run's tasks found, in the order of the inputs, and writes the tables.
import { wellOf } from '../cytometry/wells.ts';
import { formatCsv, type Cell } from '../formats/tables/write-csv.ts';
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

export const STATISTICS_FILE = 'statistics.csv';

interface Tallied extends Entry {
  dataset: number;
  well: string | null;
  isForeign: boolean;
}

export interface Tally extends Pick<Merges, 'failures' | 'warnings'> {
  samples: Tallied[];
  rows: StatisticsRow[];
  burdens: BurdenRow[];
  qualities: QualityRow[];
  /** The warnings that are only routine repairs. */
  notes: Set<string>;
  merges: Merges['rows'];
  /** The files that were written for single samples. */
  outputs: string[];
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
    notes: new Set(),
    merges: before.rows,
    outputs: [],
    failures: [...before.failures],
    warnings: [...before.warnings],
  };
  const templateOf = templatesOf(plan);
  const templates = new Map<string | undefined, Template>();
  const tubes: Parameters<typeof nameCases>[0][number][] = [];
  for (const { read } of gated) {
    const { samples, named, warnings, outputs } = read();
    tally.outputs.push(...outputs);
    tally.failures.push(...named);
    tally.warnings.push(...warnings);
    for (const [index, result] of samples.entries()) {
      const { name, file, member, rows, burden, quality, isForeign } = result;
      if (!templates.has(member.group)) templates.set(member.group, templateOf(member.group));
      const entry = entryOf(result, templates.get(member.group)!, sampleReader(read, index));
      const sample = {
        ...entry,
        dataset: file.dataset,
        well: wellOf(name, [...member.details, ...file.keywords]),
        isForeign,
      };
      tally.samples.push(sample);
      tally.rows.push(...rows);
      tally.qualities.push(quality);
      for (const { level, message } of file.cautions ?? []) if (level === 'note') tally.notes.add(message);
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

/** The run's tables by the names of their files, but for those that have no rows. statistics.csv is always the last. */
export function tablesOf(
  plan: Plan,
  { rows, burdens, qualities, merges, failures, warnings }: Tally,
  reword = (message: string): string => message,
): [name: string, text: string][] {
  const recipe = recipeIn(plan);
  const tables: Record<string, Cell[][]> = {
    'failures.csv': [['file', 'cause'], ...failures.map(({ path, message }) => [path, reword(message)])],
    'warnings.csv': [
      ['sample', 'warning'],
      ...warnings.map(([sample, warning]) => [sample, reword(warning)]),
    ],
    'quality.csv': qualityTable(qualities),
    'burden.csv': recipe?.ranking ? burdenTable(burdens) : [],
    'merges.csv': recipe?.merge ? [['specimen', 'tube', 'file'], ...merges] : [],
    [STATISTICS_FILE]: statisticsTable(rows, isLearned(plan)),
  };
  return Object.entries(tables)
    .filter(([name, table]) => table.length > 1 || name === STATISTICS_FILE)
    .map(([name, table]) => [name, formatCsv(table)]);
}
