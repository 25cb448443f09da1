import { greatest, mode } from 'd3-array';
import Papa from 'papaparse';
import { InputError } from '../../errors.ts';
import { folded, grouped, quoted } from '../../words.ts';

export const MAX_TABLE_MEGABYTES = 500;

/** In order of preference: commas come last, since they also occur inside numbers. */
const SEPARATORS = ['\t', ';', '|', ','];
/** Leaves each line whole. */
const NO_SEPARATOR = '\x1f';
/** The header is looked for among this many rows. */
const PROBE_ROWS = 60;
const MAX_COLUMNS = 5000;
/** The text is parsed in pieces of this many characters, which also bounds what one row can cost. */
const MAX_ROW_LENGTH = 1e6;

export interface Row {
  /** Without outer space. */
  cells: string[];
  /** Counted from 1, as a spreadsheet does. */
  number: number;
}

/** A table without its title and empty rows. */
export interface Table {
  header: string[];
  headerRow: number;
  separator: string;
  /** Rows are visited and not kept, since there may be millions. Returning false ends the visit. */
  forEachRow(visit: (row: Row) => boolean | void): void;
}

function tidy(cell: string): string {
  // Undoes the guard against formulas that Sluice and others write.
  return cell.trim().replace(/^'(?=[=+\-@])/, '');
}

const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell !== '') + 1;

/** Returns the number of a row that is too long to read, if it ends there. */
function scan(
  text: string,
  separator: string,
  visit: (row: Row, faulty: boolean) => boolean | void,
): number | null {
  let number = 0;
  for (let start = 0; start < text.length;) {
    const piece = text.slice(start, start + MAX_ROW_LENGTH + 1);
    const isLast = start + piece.length === text.length;
    let used = 0;
    let isDone = false;
    Papa.parse<string[]>(piece, {
      delimiter: separator,
      newline: '\n',
      // The fast mode splits the whole piece before the first row.
      fastMode: false,
      step({ data, errors, meta }, parser) {
        // The last row may be cut off, so the next piece starts with it.
        if (!isLast && meta.cursor === piece.length) return;
        used = meta.cursor;
        const row = { cells: data.map(tidy), number: ++number };
        isDone = widthOf(row) > 0 && visit(row, errors.length > 0) === false;
        if (isDone) parser.abort();
      },
    });
    if (isDone) break;
    if (used === 0) return number + 1;
    start += used;
  }
  return null;
}

const tooLong = (number: number): InputError =>
  new InputError(
    `row ${number} is longer than ${grouped(MAX_ROW_LENGTH)} characters, or has a quotation mark that is not closed.`,
  );

/** Cells past the last that a table may have are cut, but for one that shows the excess. */
function probe(text: string, separator: string): Row[] {
  const rows: Row[] = [];
  const overlong = scan(text, separator, (row) => {
    const cells = row.cells.slice(0, MAX_COLUMNS);
    if (widthOf(row) > MAX_COLUMNS) cells.push('…');
    return rows.push({ ...row, cells }) < PROBE_ROWS;
  });
  if (overlong && rows.length === 0) throw tooLong(overlong);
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

/** A last column of names beside columns of numbers often has no heading, which makes the header one cell short. */
function headerAmong(rows: Row[], width: number): Row | undefined {
  const first = rows.findIndex((row) => widthOf(row) >= width);
  const above = rows[first - 1];
  if (!above || width < 3 || widthOf(above) !== width - 1) return rows[first];
  const isNumber = (cell: string): boolean => /^[-+]?[\d.,]+(e[-+]?\d+)?\s*%?$/i.test(cell.normalize('NFKC'));
  const { cells } = rows[first];
  const isHeader = above.cells.slice(0, width - 1).every((cell) => cell !== '' && !isNumber(cell));
  const lacksLast = isHeader && !isNumber(cells[width - 1]) && 2 * cells.filter(isNumber).length > width;
  return lacksLast ? { ...above, cells: [...above.cells.slice(0, width - 1), 'name'] } : rows[first];
}

/**
 * The header is the first row that is as wide as most. A row with one filled cell may be a title, or a name without
 * its values, so it has no say unless the table may have just one column.
 */
function shapeOf(rows: Row[], mayBeSingle: boolean): { header: Row | undefined; agreeing: number } {
  const widths = rows
    .filter(({ cells }) => cells.filter(Boolean).length > 1 || (mayBeSingle && cells.length === 1))
    .map(widthOf);
  const usual = widths.length > 0 ? mode(widths.toReversed()) : 0;
  return {
    header: headerAmong(rows, usual),
    agreeing: usual > 1 ? widths.filter((width) => width === usual).length : 0,
  };
}

function layoutByShape(text: string, separators: string[], mayBeSingle: boolean): Layout {
  const layouts = separators.map((separator) => ({
    separator,
    ...shapeOf(probe(text, separator), mayBeSingle),
  }));
  const best = greatest(layouts, ({ agreeing }) => agreeing)!;
  return best.agreeing > 0 ? best : layouts.at(-1)!;
}

/** R's `write.table` puts spaces between cells unless it is told otherwise, and quotes every heading. */
const SPACED_HEADINGS = /^"[^"\n]*"( "[^"\n]*")+\n/;

/**
 * `write.table` starts each row with its name, and gives that column no heading. A heading that is missing at the end looks
 * the same, so the names must be quoted as the headings are, or else count the rows.
 */
function hasRowNames(text: string, separator: string): boolean {
  const [header, ...rows] = probe(text, separator);
  if (header?.number !== 1 || rows.length === 0 || header.cells.includes('')) return false;
  if (rows.some(({ cells }) => cells.length !== header.cells.length + 1)) return false;
  const lines = text.slice(0, MAX_ROW_LENGTH).split('\n', rows.length + 1);
  const isQuoted = lines.every((line) => line === '' || line.startsWith('"'));
  // One heading may be a title, or stand above numbers with decimal commas.
  if (header.cells.length === 1) return isQuoted && rows.every(({ cells }) => /^\d+$/.test(cells[0]));
  const countsRows = rows.length > 1 && rows.every(({ cells }, index) => cells[0] === String(index + 1));
  const isHeaded = /^(event|cell|row|index|id|no|#)(?![a-z])/i.test(header.cells[0]);
  // Where every cell is quoted, numbers too, the quotation marks say nothing.
  const isAllQuoted = lines.slice(1).some((line) => /."-?\d+([.,]\d+)?"/.test(line));
  return (isQuoted && !isAllQuoted) || (countsRows && !isHeaded);
}

/** `forAllRows` visits the title and the header too. */
function tableOf({ separator, header }: Layout, forAllRows: Table['forEachRow']): Table {
  if (!header) throw new InputError('the table is empty.');
  const width = widthOf(header);
  if (width > MAX_COLUMNS) throw new InputError(`it has more than ${grouped(MAX_COLUMNS)} columns.`);
  const forEachRow: Table['forEachRow'] = (visit) =>
    forAllRows((row) => {
      if (row.number <= header.number) return true;
      if (widthOf(row) > width) {
        throw new InputError(
          `row ${row.number} has ${widthOf(row)} cells, but the header has ${width}. Give each column a heading.`,
        );
      }
      return visit(row);
    });
  return { header: header.cells.slice(0, width), headerRow: header.number, separator, forEachRow };
}

export interface Expectation {
  /** The heading of a column that the table is known to have. */
  column?: string;
  /** False where it is known to need several columns. */
  mayBeSingle?: boolean;
}

/** Finds the separator and the header. */
export function parseTable(given: string, { column, mayBeSingle = true }: Expectation = {}): Table {
  // Text mode on Windows doubles the CR of a CRLF, and files that are pasted together have marks inside.
  const lines = given
    .normalize()
    .replaceAll('\uFEFF', '')
    .replaceAll(/\r\r\n|\r\n?/g, '\n');
  // A spreadsheet does not show or count this line.
  const [hint = '', declared] = /^"?sep=(.)"?[^\n]*\n?/i.exec(lines) ?? [];
  const body = lines.slice(hint.length);
  if (body.trim() === '') throw new InputError('the file is empty.');
  const possible = declared ? [declared] : SPACED_HEADINGS.test(body) ? [' '] : SEPARATORS;
  const afterNames = [...possible, ...(body.startsWith('"') ? [' '] : [])].find((each) =>
    hasRowNames(body, each),
  );
  // Row names get an empty heading, as `write.csv` gives them.
  const text = afterNames ? afterNames + body : body;
  const separators = afterNames ? [afterNames] : possible;
  const layout = column
    ? layoutByColumn(text, separators, column)
    : layoutByShape(text, separators, mayBeSingle);
  return tableOf(layout, (visit) => {
    const overlong = scan(text, layout.separator, (row, faulty) => {
      if (faulty && row.number > layout.header!.number)
        throw new InputError(`row ${row.number} has a quotation mark that is not closed.`);
      return visit(row);
    });
    if (overlong) throw tooLong(overlong);
  });
}

/** A table of several columns among a workbook's cells. */
export function tableOfGrid(grid: string[][]): Table {
  const rows = grid.map((cells, index) => ({ cells, number: index + 1 })).filter((row) => widthOf(row) > 0);
  const { header } = shapeOf(rows.slice(0, PROBE_ROWS), false);
  return tableOf({ separator: NO_SEPARATOR, header }, (visit) => rows.every((row) => visit(row) !== false));
}

/** The position of a column, which must occur once at most. -1 where it is absent. */
export function columnOf({ header }: Table, name: string): number {
  const matches = (cell: string): boolean => folded(cell) === folded(name);
  if (header.filter(matches).length > 1) throw new InputError(`two columns are headed ${quoted(name)}.`);
  return header.findIndex(matches);
}
