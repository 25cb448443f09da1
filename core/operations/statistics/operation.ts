import { z } from 'zod';
import { gateMember, tryMembers } from '../../cohort/read.ts';
import { parseStatistic } from '../../cytometry/statistic-kinds.ts';
import type { Cell } from '../../formats/tables/write-csv.ts';
import { statisticsRows, statisticsTable, type StatisticsRow } from '../../report/statistics-table.ts';
import { defineOperation } from '../operation.ts';

export interface SampleStatistics {
  sample: string;
  /** Its id, in a session. */
  id?: string;
  details: [name: string, value: string][];
  /** A row for each population. */
  rows: StatisticsRow[];
}

/** The table that a batch writes, with the samples' details after it. */
function tableWithDetails({ samples }: { samples: SampleStatistics[] }): Cell[][] {
  const [header, ...body] = statisticsTable(samples.flatMap(({ rows }) => rows));
  const columns = [...new Set(samples.flatMap(({ details }) => details.map(([column]) => column)))];
  const added = samples.flatMap(({ details, rows }) => {
    const cells = columns.map((column) => new Map(details).get(column) ?? null);
    return rows.map(() => cells);
  });
  return [[...header, ...columns], ...body.map((cells, row) => [...cells, ...added[row]])];
}

export const statistics = defineOperation({
  description: 'Count each population of each sample, and give statistics of its channels',
  input: z.object({ statistics: z.array(z.string()).max(20).default([]) }),
  run(cohort, input, context) {
    const wanted = input.statistics.map(parseStatistic);
    const samples = tryMembers(cohort, 'Counting', context, (member, warn): SampleStatistics => {
      const gated = gateMember(cohort, member, warn);
      return {
        sample: member.name,
        id: member.id,
        details: gated.details ?? [],
        rows: statisticsRows(gated, wanted),
      };
    });
    return { samples };
  },
  tables: { 'statistics.csv': tableWithDetails },
});
