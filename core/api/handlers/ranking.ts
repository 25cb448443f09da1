import { InputError } from '../../errors.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { burdenIn, burdensIn, rankInGroup } from '../../jobs/rank-in-group.ts';
import { burdenTable, mostBurdenedFirst } from '../../operations/rank/tables.ts';
import type { Handlers } from '../engine.ts';
import { target } from './exporting.ts';

export const rankingHandlers: Handlers<'rank' | 'burden' | 'burdens' | 'exportBurdens'> = {
  rank: (engine, request) => engine.job((progress) => rankInGroup(engine.open, request, progress)),

  burden: ({ open }, { sample, rate }) => burdenIn(open, sample, { rate, described: rate === undefined }),

  burdens: (engine, { group }) =>
    engine.job(async (progress) => {
      const { rows, notes } = await burdensIn(engine.open, group, progress);
      return { rows: mostBurdenedFirst(rows), notes };
    }),

  exportBurdens: (engine, { group, path }) =>
    engine.job(async (progress) => {
      target(engine.open, path, '.csv', '.xlsx');
      const { rows, notes } = await burdensIn(engine.open, group, progress);
      if (notes.length > 0)
        throw new InputError(
          `nothing was written, since the table would lack samples. ${notes.slice(0, 3).join(' ')}`,
        );
      await writeSheet(path, burdenTable(rows));
    }),
};
