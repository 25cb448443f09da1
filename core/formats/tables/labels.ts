import { InputError } from '../../errors.ts';
import { counted, foldedLabel, grouped, quoted } from '../../words.ts';
import { Growing } from './growing.ts';
import { wholeNumberIn } from './numbers.ts';
import { columnOf, parseTable } from './table.ts';
import { streamCsv } from './write-csv.ts';

export const UNGATED = 'ungated';
const MAX_NAMES = 1000;

/** A population for each event. */
export interface Labels {
  names: string[];
  /** Positions in `names`. */
  codes: Uint16Array;
  /** The event of each code, counted from 1, where the table numbers them. Without it the codes are in the events' order. */
  numbers?: Float64Array;
}

/** Names that differ only in case, spacing or a full stop are one, spelled as it first occurs. */
export function populationCoder(): { names: string[]; codeOf(name: string): number } {
  const names: string[] = [];
  const byKey = new Map<string, number>();
  const bySpelling = new Map<string, number>();
  function codeOf(name: string): number {
    const key = foldedLabel(name);
    if (!byKey.has(key)) byKey.set(key, names.push(key === UNGATED ? UNGATED : name) - 1);
    if (names.length > MAX_NAMES) throw new InputError(`it names more than ${MAX_NAMES} populations.`);
    if (bySpelling.size < 10 * MAX_NAMES) bySpelling.set(name, byKey.get(key)!);
    return byKey.get(key)!;
  }
  return { names, codeOf: (name) => bySpelling.get(name) ?? codeOf(name) };
}

export function parseLabels(text: string): Labels {
  const table = parseTable(text, { column: 'population' });
  const column = columnOf(table, 'population');
  const { names, codeOf } = populationCoder();
  const codes = new Growing((length) => new Uint16Array(length));
  const numbered = columnOf(table, 'event');
  const numbers = new Growing((length) => new Float64Array(length));
  table.forEachRow(({ cells, number }) => {
    codes.push(codeOf(cells[column] || UNGATED));
    if (numbered < 0) return;
    const cell = cells[numbered] ?? '';
    const event = wholeNumberIn(cell);
    if (!(event >= 1))
      throw new InputError(`row ${number} names the event ${quoted(cell)}. Events are numbered from 1.`);
    numbers.push(event);
  });
  // A table that is in order and ends early was probably cut off, so it must still have a row for each event.
  const isInOrder = numbers.values.every((event, row) => event === row + 1);
  return { names, codes: codes.values, ...(!isInOrder && { numbers: numbers.values }) };
}

/** A code for each of a sample's events. One that a numbered table does not list is ungated. */
export function inEventOrder({ names, codes, numbers }: Labels, events: number): Labels {
  if (!numbers) {
    if (codes.length === events) return { names, codes };
    throw new InputError(
      `it has ${counted(codes.length, 'label')} for the sample's ${counted(events, 'event')}. Each event needs a row, with "${UNGATED}" for none.`,
    );
  }
  const all = names.includes(UNGATED) ? names : [...names, UNGATED];
  const ordered = new Uint16Array(events).fill(all.indexOf(UNGATED));
  const isListed = new Uint8Array(events);
  numbers.forEach((number, row) => {
    if (number > events)
      throw new InputError(
        `it names the event ${grouped(number)}. The sample's are 1 to ${grouped(events)}.`,
      );
    if (isListed[number - 1] && ordered[number - 1] !== codes[row])
      throw new InputError(`it gives event ${grouped(number)} a second population.`);
    isListed[number - 1] = 1;
    ordered[number - 1] = codes[row];
  });
  return { names: all, codes: ordered };
}

export function formatLabels({ names, codes }: Labels): Iterable<string> {
  return streamCsv(['population'], codes.length, (event) => [names[codes[event]]]);
}
