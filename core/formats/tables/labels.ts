import { InputError } from '../../errors.ts';
import { folded } from '../../words.ts';
import { columnOf, parseTable } from './table.ts';
import { streamCsv } from './write-csv.ts';

export const UNGATED = 'ungated';
const MAX_NAMES = 1000;

/** A population for each event. */
export interface Labels {
  names: string[];
  /** Positions in `names`. */
  codes: Uint16Array;
}

const keyOf = (name: string): string => folded(name).replace(/\.$/, '');

/** Names that differ only in case, spacing or a full stop are one, spelled as it first occurs. */
export function parseLabels(text: string): Labels {
  const table = parseTable(text, 'population');
  const column = columnOf(table, 'population');
  const names: string[] = [];
  const known = new Map<string, number>();
  const codes: number[] = [];
  table.forEachRow(({ cells }) => {
    const name = cells[column] || UNGATED;
    if (!known.has(name)) {
      const same = names.findIndex((other) => keyOf(other) === keyOf(name));
      known.set(name, same >= 0 ? same : names.push(keyOf(name) === UNGATED ? UNGATED : name) - 1);
      if (names.length > MAX_NAMES) throw new InputError(`it names more than ${MAX_NAMES} populations.`);
    }
    codes.push(known.get(name)!);
  });
  return { names, codes: Uint16Array.from(codes) };
}

export function formatLabels({ names, codes }: Labels): Iterable<string> {
  return streamCsv(['population'], codes.length, (event) => [names[codes[event]]]);
}
