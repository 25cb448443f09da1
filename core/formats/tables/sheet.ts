import { max, range } from 'd3-array';
import { about, InputError, naming, type Warn } from '../../errors.ts';
import { grouped } from '../../words.ts';
import { latin1 } from '../byte-source.ts';
import { decodeText, readBytes } from '../read-text.ts';
import { writeWhole } from '../write-file.ts';
import { parseTable, type Table, tableOfGrid } from './table.ts';
import { gridOfWorkbook, MAX_CELLS, tooManyCells, ZIP_ENTRY } from './workbook.ts';
import { type Cell, formatCsv } from './write-csv.ts';

const MAX_SHEET_MEGABYTES = 10;
const EXCEL = { rows: 1_048_576, columns: 16_384, characters: 32_767 };
const OLD_WORKBOOK = '\xd0\xcf\x11\xe0';

/** Every row is as wide as the header. */
export interface Sheet {
  header: string[];
  rows: string[][];
}

type Rows = readonly (readonly Cell[])[];

function sheetOf({ header, forEachRow }: Table): Sheet {
  const rows: string[][] = [];
  forEachRow(({ cells }) => {
    if (rows.push(header.map((_, column) => cells[column] ?? '')) * header.length > MAX_CELLS)
      throw tooManyCells();
  });
  return { header, rows };
}

/** A small table from CSV or xlsx, whichever its contents are, without its title and empty rows. */
export async function readSheet(path: string, warn: Warn): Promise<Sheet> {
  try {
    const bytes = readBytes(path, MAX_SHEET_MEGABYTES);
    const signature = latin1(bytes.subarray(0, 4));
    if (signature === OLD_WORKBOOK) {
      throw new InputError(
        'this is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.',
      );
    }
    if (signature === ZIP_ENTRY) return sheetOf(tableOfGrid(await gridOfWorkbook(Buffer.from(bytes), warn)));
    return sheetOf(parseTable(decodeText(bytes, warn), { mayBeSingle: false }));
  } catch (error) {
    throw naming(path, error);
  }
}

function checkExcelLimits(rows: Rows, columns: number): void {
  const longest =
    max(rows, (cells) => max(cells, (cell) => (typeof cell === 'string' ? cell.length : 0))) ?? 0;
  const needs = [
    [rows.length, EXCEL.rows, 'rows'],
    [columns, EXCEL.columns, 'columns'],
    [longest, EXCEL.characters, 'characters in a cell'],
  ] as const;
  for (const [needed, limit, what] of needs) {
    if (needed > limit)
      throw new InputError(
        `the table has ${grouped(needed)} ${what}, and Excel holds ${grouped(limit)}. Save it as CSV.`,
      );
  }
}

/** In characters. Excel fits a number to its column, so a long one needs no more than 12. */
function columnWidth(rows: Rows, column: number): number {
  const lengthOf = (cell: Cell): number =>
    Math.min(String(cell ?? '').length, typeof cell === 'number' ? 12 : 60);
  return Math.max(8, max(rows, (cells) => lengthOf(cells[column])) ?? 0) + 2;
}

async function workbookOf(rows: Rows, columns: number): Promise<Uint8Array> {
  const { default: writeWorkbook } = await import('write-excel-file/node');
  const data = rows.map((cells, row) =>
    cells.map((cell) => {
      // A workbook has no NaN or infinity, and an empty cell would hide them.
      const value = typeof cell === 'number' && !Number.isFinite(cell) ? String(cell) : cell;
      return row === 0 && value !== null ? { value, fontWeight: 'bold' as const } : value;
    }),
  );
  const widths = range(columns).map((column) => ({ width: columnWidth(rows, column) }));
  return writeWorkbook(data, { stickyRowsCount: 1, columns: widths }).toBuffer();
}

/**
 * The first row is the header. The name's ending chooses CSV or xlsx. Excel reads CSV as UTF-8 only after a
 * byte-order mark, which a script would take for part of the first heading.
 */
export async function writeSheet(path: string, rows: Rows, { byteOrderMark = true } = {}): Promise<void> {
  if (/\.csv$/i.test(path)) return writeWhole(path, (byteOrderMark ? '\uFEFF' : '') + formatCsv(rows));
  const columns = max(rows, (cells) => cells.length) ?? 0;
  about(path, () => {
    if (!/\.xlsx$/i.test(path)) throw new InputError('the name must end in .csv or .xlsx.');
    checkExcelLimits(rows, columns);
  });
  writeWhole(path, [await workbookOf(rows, columns)]);
}

/** The same for commands and scripts, whose CSV has no byte-order mark. */
export function writeTable(path: string, rows: Rows): Promise<void> {
  return writeSheet(path, rows, { byteOrderMark: false });
}
