// A cohort's rows of statistics, arranged by sample and population.
import type { Interval } from '../../cytometry/dimension.ts';
import { folded } from '../../words.ts';
import type { StatisticsRow } from '../statistics-table.ts';
import type { CohortContents } from './contents.ts';

export type ReportedSample = CohortContents['samples'][number] & {
  /** By the key of their population. */
  rows: Map<string, StatisticsRow>;
};

export interface CohortPopulation {
  key: string;
  /** Its name, or its path where another population has that name. */
  title: string;
  path: string;
  range?: Interval;
}

export interface Cohort {
  members: ReportedSample[];
  populations: CohortPopulation[];
}

export function detailOf({ details }: ReportedSample, wanted: string): string | undefined {
  return details.find(([name]) => folded(name) === folded(wanted))?.[1] || undefined;
}

/** Sibling populations may have one name, and neither may hide the other. */
function keyed(rows: StatisticsRow[]): Map<string, StatisticsRow> {
  const byKey = new Map<string, StatisticsRow>();
  for (const row of rows) {
    let key = row.path;
    for (let repeat = 2; byKey.has(key); repeat++) key = `${row.path} (${repeat})`;
    byKey.set(key, row);
  }
  return byKey;
}

/** Samples with one name follow each other, each starting again from a population that the last had. */
function blocksOf(rows: StatisticsRow[]): StatisticsRow[][] {
  const blocks: StatisticsRow[][] = [];
  for (const row of rows) {
    if (blocks.at(-1)?.every(({ path }) => path !== row.path)) blocks.at(-1)!.push(row);
    else blocks.push([row]);
  }
  return blocks;
}

function membersOf({ samples, rows }: CohortContents): ReportedSample[] {
  const listed: ReportedSample[] = samples.map((sample) => ({ ...sample, rows: new Map() }));
  const namesakes = Map.groupBy(listed, ({ name }) => name);
  const unlisted: ReportedSample[] = [];
  for (const [name, own] of Map.groupBy(rows, ({ sample }) => sample)) {
    const owners = namesakes.get(name) ?? [];
    const blocks = owners.length > 1 ? blocksOf(own) : [own];
    // Where it is not certain whose the numbers are, they get nobody's details or well.
    if (blocks.length === owners.length)
      owners.forEach((owner, index) => (owner.rows = keyed(blocks[index])));
    else unlisted.push(...blocks.map((block) => ({ name, details: [], well: null, rows: keyed(block) })));
  }
  return [...listed, ...unlisted];
}

export function cohortOf(contents: CohortContents): Cohort {
  const members = membersOf(contents);
  const examples = [...new Map(members.flatMap(({ rows }) => [...rows]))];
  const byName = Map.groupBy(examples, ([, { population }]) => population);
  const populations = examples.map(([key, { path, population }]) => ({
    key,
    title: byName.get(population)!.length === 1 ? population : key,
    path,
    range: Object.hasOwn(contents.ranges, path) ? contents.ranges[path] : undefined,
  }));
  return { members, populations };
}

export function percentIn({ rows }: ReportedSample, { key }: CohortPopulation): number | null {
  return rows.get(key)?.percentOfParent ?? null;
}

export function doubtsOf({ rows }: ReportedSample): StatisticsRow[] {
  return [...rows.values()].filter(({ review }) => review && review.reasons.length > 0);
}
