import { InputError } from '../../errors.ts';
import { foldedLabel } from '../../words.ts';
import { Growing } from './growing.ts';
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
  table.forEachRow(({ cells }) => {
    codes.push(codeOf(cells[column] || UNGATED));
  });
  return { names, codes: codes.values };
}

export function formatLabels({ names, codes }: Labels): Iterable<string> {
  return streamCsv(['population'], codes.length, (event) => [names[codes[event]]]);
}
