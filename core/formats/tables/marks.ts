// Tables that speak of a few events of a sample.
import { InputError, type Warn } from '../../errors.ts';
import { counted, folded, grouped, quoted } from '../../words.ts';
import { populationCoder } from './labels.ts';
import { wholeNumberIn } from './numbers.ts';
import { columnOf, parseTable, type Row } from './table.ts';

/** The events that were marked with each name. */
export type Marks = { name: string; events: Uint32Array }[];

export interface Link {
  same: boolean;
  events: [number, number];
}

const MAX_LINKS = 2000;
const NUMBER_THEM = 'Give each event a row, or add a column "event" that numbers them from 1.';

/** Counted from 1 in the file, and from 0 in the result. */
function eventIn({ cells, number }: Row, column: number, events: number): number {
  const cell = cells[column] ?? '';
  const event = wholeNumberIn(cell);
  if (event >= 1 && event <= events) return event - 1;
  throw new InputError(
    `row ${number} names the event ${quoted(cell)}. The sample's are 1 to ${grouped(events)}.`,
  );
}

/** Here an empty row is an event, so one that was added or lost would move every label after it. */
function checkRows(
  text: string,
  headerRow: number,
  filled: number,
  last: number,
  events: number,
  warn: Warn,
): void {
  const lines = text.replace(/^\uFEFF?"?sep=[^\n\r]*(\r*\n|\r)/i, '').split(/\r\r\n|\r\n?|\n/);
  const rows = lines.length - Number(lines.at(-1) === '') - headerRow;
  if (rows === events) return;
  const sizes = `${counted(rows, 'row')} for the sample's ${counted(events, 'event')}`;
  if (rows > events || filled === last + 1) throw new InputError(`it has ${sizes}. ${NUMBER_THEM}`);
  warn(
    `It has ${sizes}. The missing rows were taken to be empty ones at the end, which spreadsheets leave out.`,
  );
}

/** A column `population`, in which most rows are empty. Rows are in the events' order, unless a column `event` numbers them. */
export function parseMarks(text: string, events: number, warn: Warn): Marks {
  const table = parseTable(text, { column: 'population' });
  const column = columnOf(table, 'population');
  const numbered = columnOf(table, 'event');
  const { names, codeOf } = populationCoder();
  const codes = new Map<number, number>();
  let [filled, last] = [0, -1];
  table.forEachRow((row) => {
    [filled, last] = [filled + 1, row.number - table.headerRow - 1];
    if (!row.cells[column]) return;
    const event = numbered < 0 ? last : eventIn(row, numbered, events);
    const code = codeOf(row.cells[column]);
    if ((codes.get(event) ?? code) !== code)
      throw new InputError(`row ${row.number} gives event ${event + 1} a second population.`);
    codes.set(event, code);
  });
  if (codes.size === 0) throw new InputError('no event has a population.');
  if (numbered < 0) checkRows(text, table.headerRow, filled, last, events, warn);
  const byCode = Map.groupBy(codes.keys(), (event) => codes.get(event)!);
  return names.map((name, code) => ({ name, events: Uint32Array.from(byCode.get(code)!).sort() }));
}

/** The columns `first`, `second` and `link`, which is `same` or `different`. */
export function parseLinks(text: string, events: number): Link[] {
  const table = parseTable(text, { column: 'link' });
  const [first, second, kind] = ['first', 'second', 'link'].map((name) => columnOf(table, name));
  if (first < 0 || second < 0) throw new InputError('it needs the columns "first", "second" and "link".');
  const links: Link[] = [];
  table.forEachRow((row) => {
    const word = folded(row.cells[kind] ?? '');
    if (word !== 'same' && word !== 'different')
      throw new InputError(`row ${row.number} has the link ${quoted(word)}. Write "same" or "different".`);
    if (links.length === MAX_LINKS) throw new InputError(`it has more than ${grouped(MAX_LINKS)} links.`);
    links.push({
      same: word === 'same',
      events: [eventIn(row, first, events), eventIn(row, second, events)],
    });
  });
  if (links.length === 0) throw new InputError('it has no links.');
  return links;
}
