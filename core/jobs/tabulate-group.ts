import type { Statistic } from '../cytometry/statistics.ts';
import { failureOf } from '../formats/find-samples.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import { statisticsRows, statisticsTable, type StatisticsRow } from '../report/statistics-table.ts';
import { reviewsFor, samplesOf, treeFor } from '../session/document.ts';
import type { SampleCache } from '../session/sample-cache.ts';
import type { Session } from '../session/session.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

/** The table that the batch command writes, with the samples' details after it. `notes` name the samples left out. */
export async function tabulateGroup(
  session: Session,
  cache: SampleCache,
  group: string,
  wanted: Statistic[],
  progress: Progress,
): Promise<{ table: Cell[][]; notes: string[] }> {
  const { document } = session;
  const samples = samplesOf(document, group);
  const rows: StatisticsRow[] = [];
  const notes: string[] = [];
  await forEachWithProgress(samples, 'Counting', progress, ({ id, name }) => {
    try {
      rows.push(
        ...statisticsRows(
          { ...gatedBy(cache.get(id), treeFor(document, id)), reviews: reviewsFor(document, id) },
          wanted,
        ),
      );
    } catch (error) {
      notes.push(failureOf(name, error).message);
    }
  });
  // One table must not mix the counts from before and after an edit.
  if (session.document !== document) return tabulateGroup(session, cache, group, wanted, progress);

  const [header, ...body] = statisticsTable(rows);
  const columns = [...new Set(samples.flatMap(({ details }) => details.map(([column]) => column)))];
  const detailsOf = new Map(
    samples.map(({ name, details }) => [name, columns.map((column) => new Map(details).get(column) ?? null)]),
  );
  return {
    table: [
      [...header, ...columns],
      ...body.map((cells, index) => [...cells, ...detailsOf.get(rows[index].sample)!]),
    ],
    notes,
  };
}
