import { InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { sampleFinder } from './annotations.ts';
import { numberReaderOf } from './numbers.ts';
import { columnOf, parseTable } from './table.ts';

/** The marked stretches of each sample that has a row, by its place among the names. Empty times say that it has none. */
export function parseStretches(
  text: string,
  sampleNames: readonly string[],
): Map<number, { from: number; to: number }[]> {
  const table = parseTable(text, { column: 'sample' });
  const [sample, ...ends] = ['sample', 'from', 'to'].map((name) => columnOf(table, name));
  if (ends.includes(-1)) throw new InputError('it needs the columns "sample", "from" and "to".');
  const find = sampleFinder(sampleNames);
  const numberOf = numberReaderOf(table);
  const marked: ReturnType<typeof parseStretches> = new Map();
  table.forEachRow(({ cells, number }) => {
    const [found, ...others] = find(cells[sample] ?? '');
    if (found === undefined || others.length > 0)
      throw new InputError(
        `row ${number} names ${quoted(cells[sample] ?? '')}, which is not one of the samples given.`,
      );
    if (!marked.has(found)) marked.set(found, []);
    if (ends.every((column) => !cells[column])) return;
    const [from, to] = ends.map((column) => numberOf(cells[column] ?? '') ?? NaN);
    if (!(from < to)) throw new InputError(`row ${number} needs two times, with "from" before "to".`);
    marked.get(found)!.push({ from, to });
  });
  if (marked.size === 0) throw new InputError('it marks no stretch.');
  return marked;
}
