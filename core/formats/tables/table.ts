import { greatest, mode } from 'd3-array';
import Papa from 'papaparse';
import { InputError } from '../../errors.ts';
import { folded, quoted } from '../../words.ts';

export const MAX_TABLE_MEGABYTES = 500;

/** In order of preference: commas come last, since they also occur inside numbers. */
const SEPARATORS = ['\t', ';', '|', ','];
/** Leaves each line whole. */
const NO_SEPARATOR = '\x1f';
/** The header is looked for among this many rows. */
const PROBE_ROWS = 60;

export interface Row {
  /** Without outer space. */
  cells: string[];
  /** Counted from 1, as a spreadsheet does. */
  number: number;
}

/** A table without its title and empty rows. */
export interface Table {
  header: string[];
  separator: string;
  /** Rows are visited and not kept, since there may be millions. Returning false ends the visit. */
  forEachRow(visit: (row: Row) => boolean | void): void;
}

function tidy(cell: string): string {
  // Undoes the guard against formulas that Sluice and others write.
  return cell.trim().replace(/^'(?=[=+\-@])/, '');
}

const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== '') + 1;

function scan(text: string, separator: string, visit: (row: Row, faulty: boolean) => boolean | void): void {
  let number = 0;
  Papa.parse<string[]>(text, {
    delimiter: separator,
    newline: '\n',
    // The fast mode splits the whole text before the first row.
    fastMode: false,
    step({ data, errors }, parser) {
      const row = { cells: data.map(tidy), number: ++number };
      if (widthOf(row) > 0 && visit(row, errors.length > 0) === false) parser.abort();
    },
  });
}

function probe(text: string, separator: string): Row[] {
  const rows: Row[] = [];
  scan(text.slice(0, 4e6), separator, (row) => rows.push(row) < PROBE_ROWS);
  return rows;
}

interface Layout {
  separator: string;
  header: Row | undefined;
}

/** The header is the row that has the wanted column. */
function layoutByColumn(text: string, separators: string[], column: string): Layout {
  const layouts = separators.map((separator) => ({
    separator,
    header: probe(text, separator).find(({ cells }) => cells.some((cell) => folded(cell) === folded(column))),
  }));
  const { separator, header } = greatest(layouts, (layout) => layout.header?.cells.length ?? 0)!;
  if (!header) throw new InputError(`it has no column headed ${quoted(column)}.`);
  return { separator: header.cells.length === 1 ? NO_SEPARATOR : separator, header };
}

/** The header is the first row that is as wide as most. */
function layoutByShape(text: string, separators: string[]): Layout {
  const layouts = separators.map((separator) => {
    const rows = probe(text, separator);
    const width = rows.length > 0 ? mode(rows.map(widthOf).toReversed()) : 0;
    const agreeing = width > 1 ? rows.filter((row) => widthOf(row) === width).length : 0;
    return { separator, agreeing, header: rows.find((row) => widthOf(row) >= width) };
  });
  const best = greatest(layouts, ({ agreeing }) => agreeing)!;
  return best.agreeing > 0 ? best : layouts.at(-1)!;
}

/** Finds the separator and the header. `column` names a column that the table is known to have. */
export function parseTable(given: string, column?: string): Table {
  const lines = given.normalize().replaceAll(/\r+\n?/g, '\n');
  const [hint = '', declared] = /^"?sep=(.)"?[^\n]*/i.exec(lines) ?? [];
  const text = lines.slice(hint.length);
  if (text.trim() === '') throw new InputError('the file is empty.');
  const separators = declared ? [declared] : SEPARATORS;
  const { separator, header } = column
    ? layoutByColumn(text, separators, column)
    : layoutByShape(text, separators);
  if (!header) throw new InputError('the table is empty.');
  const width = widthOf(header);

  function forEachRow(visit: (row: Row) => boolean | void): void {
    scan(text, separator, (row, faulty) => {
      if (row.number <= header!.number) return true;
      if (faulty) throw new InputError(`row ${row.number} has a quotation mark that is not closed.`);
      if (widthOf(row) > width) {
        throw new InputError(`row ${row.number} has ${widthOf(row)} cells, but the header has ${width}.`);
      }
      return visit(row);
    });
  }
  return { header: header.cells.slice(0, width), separator, forEachRow };
}

/** The position of a column, which must occur once at most. -1 where it is absent. */
export function columnOf({ header }: Table, name: string): number {
  const matches = (cell: string): boolean => folded(cell) === folded(name);
  if (header.filter(matches).length > 1) throw new InputError(`two columns are headed ${quoted(name)}.`);
  return header.findIndex(matches);
}
