import { inflateRawSync } from 'node:zlib';
import { max, mode, range } from 'd3-array';
import { about, InputError, messageOf, naming, type Warn } from '../../errors.ts';
import { grouped, quoted } from '../../words.ts';
import { latin1 } from '../byte-source.ts';
import { decodeText, readBytes } from '../read-text.ts';
import { writeWhole } from '../write-file.ts';
import { parseTable, type Table } from './table.ts';
import { type Cell, formatCsv } from './write-csv.ts';

export const MAX_SHEET_MEGABYTES = 10;
const MAX_UNPACKED_MEGABYTES = 50;
const MAX_PARTS = 2000;
const MAX_CELLS = 5_000_000;
const EXCEL = { rows: 1_048_576, columns: 16_384, characters: 32_767 };
const ZIP_ENTRY = 'PK\x03\x04';
const OLD_WORKBOOK = '\xd0\xcf\x11\xe0';

/** Every row is as wide as the header. */
export interface Sheet {
  header: string[];
  rows: string[][];
}

type Rows = readonly (readonly Cell[])[];

const tooManyCells = (): InputError =>
  new InputError(
    `it spans more than ${grouped(MAX_CELLS)} cells, the limit for a sheet. Copy the table into a new file.`,
  );

const unreadable = (error: unknown): InputError =>
  new InputError(`it cannot be read as a workbook (${messageOf(error)}). Save it again as .xlsx or CSV.`);

function squared(header: string[], rows: string[][]): Sheet {
  if (header.length * rows.length > MAX_CELLS) throw tooManyCells();
  return { header, rows: rows.map((cells) => header.map((_, column) => cells[column] ?? '')) };
}

function sheetOfTable(table: Table): Sheet {
  const rows: string[][] = [];
  table.forEachRow(({ cells }) => rows.push(cells) * table.header.length <= MAX_CELLS);
  return squared(table.header, rows);
}

/** Where most rows fill only their first cell, shape finds no header. The first row with two cells is it. */
function sheetOfText(text: string): Sheet {
  const table = parseTable(text);
  const heading = /^"?(?!sep=)([^,;\t|"\r\n]{1,200})"?[,;\t|] *"?[^,;\t|"\s]/im.exec(text)?.[1];
  return sheetOfTable(table.header.length === 1 && heading?.trim() ? parseTable(text, heading) : table);
}

/** The text of each part of a zip archive. The sizes that it states may be false, so each is unpacked to see. */
function* partsOf(archive: Buffer): Generator<string> {
  const tooLarge = new InputError(
    `it unpacks to more than ${MAX_UNPACKED_MEGABYTES} MB or ${grouped(MAX_PARTS)} parts, the limit for a workbook. Save the one sheet as CSV.`,
  );
  let room = MAX_UNPACKED_MEGABYTES * 1e6;
  let parts = 0;
  for (let at = 0; at >= 0 && at + 30 <= archive.length; at = archive.indexOf(ZIP_ENTRY, at + 4, 'latin1')) {
    const [method, stated] = [archive.readUInt16LE(at + 8), archive.readUInt32LE(at + 22)];
    if (method !== 0 && method !== 8) continue;
    // All ones stand for a size that is given elsewhere.
    if (++parts > MAX_PARTS || room <= 0 || (stated > room && stated !== 0xffffffff)) throw tooLarge;
    const rest = archive.subarray(at + 30 + archive.readUInt16LE(at + 26) + archive.readUInt16LE(at + 28));
    let part: Buffer;
    try {
      part = method === 0 ? rest.subarray(0, stated) : inflateRawSync(rest, { maxOutputLength: room });
    } catch (error) {
      throw error instanceof RangeError ? tooLarge : unreadable(error);
    }
    room -= Math.max(part.length, stated === 0xffffffff ? 0 : stated);
    yield latin1(part);
  }
}

/** One cell in the far corner makes a small file a grid of billions. */
function spanOf(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, digits] of xml.matchAll(/\sr=["']([A-Z]*)(\d+)["']/g)) {
    rows = Math.max(rows, Number(digits));
    columns = Math.max(
      columns,
      [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

function checkWorkbook(archive: Buffer, warn: Warn): void {
  let cells = 0;
  let mergesRows = false;
  let hasErrors = false;
  for (const xml of partsOf(archive)) {
    cells += spanOf(xml);
    if (cells > MAX_CELLS) throw tooManyCells();
    hasErrors ||= xml.includes(' t="e"');
    mergesRows ||= /mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")\d+"/.test(xml);
  }
  if (hasErrors) warn('Some cells hold an error such as #N/A, and were read as empty.');
  if (mergesRows)
    warn('Some cells are merged across rows, and count for their first row only. Unmerge and fill them.');
}

function textOf(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : dateText(value);
  // Excel shows 15 digits, and the rest is rounding noise.
  if (typeof value === 'number') return String(Number(value.toPrecision(15)));
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  return typeof value === 'string' ? value.normalize().trim() : '';
}

/** The ISO day, with the time of day where there is one. Excel puts a bare time on a day before 1900. */
function dateText(date: Date): string {
  const [day, time] = new Date(Math.round(date.getTime() / 1000) * 1000).toISOString().split(/[T.]/);
  if (day < '1900') return time;
  return time === '00:00:00' ? day : `${day} ${time}`;
}

const widthOf = (cells: string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

/** The header is the first row of several cells that is as wide as most such rows. */
function sheetOfGrid(grid: string[][]): Sheet {
  const filled = grid.filter((cells) => widthOf(cells) > 0);
  const several = filled.filter((cells) => cells.filter(Boolean).length > 1);
  const usual = several.length > 0 ? mode(several.map(widthOf).toReversed()) : 0;
  const top = filled.find((cells) => widthOf(cells) >= usual)!;
  const header = top.slice(0, widthOf(top));
  const rows = filled.slice(filled.indexOf(top) + 1);
  const stray = rows.find((cells) => widthOf(cells) > header.length);
  if (stray) {
    throw new InputError(
      `row ${grid.indexOf(stray) + 1} has ${widthOf(stray)} cells, but the header has ${header.length}. Give each column a heading.`,
    );
  }
  return squared(header, rows);
}

async function sheetOfWorkbook(archive: Buffer, warn: Warn): Promise<Sheet> {
  checkWorkbook(archive, warn);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(archive).catch((error: unknown) => {
    throw unreadable(error);
  });
  const [first, ...others] = sheets
    .map(({ sheet, data }) => ({ name: sheet, grid: data.map((cells) => cells.map(textOf)) }))
    .filter(({ grid }) => grid.some((cells) => widthOf(cells) > 0));
  if (!first) throw new InputError('the workbook is empty.');
  if (others.length > 0)
    warn(`Only the first of its ${others.length + 1} sheets, ${quoted(first.name)}, was read.`);
  return sheetOfGrid(first.grid);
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
    if (signature === ZIP_ENTRY) return await sheetOfWorkbook(Buffer.from(bytes), warn);
    return sheetOfText(decodeText(bytes, warn));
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

/** The first row is the header. The name's ending chooses CSV or xlsx. */
export async function writeSheet(path: string, rows: Rows): Promise<void> {
  if (/\.csv$/i.test(path)) return writeWhole(path, formatCsv(rows));
  const columns = max(rows, (cells) => cells.length) ?? 0;
  about(path, () => {
    if (!/\.xlsx$/i.test(path)) throw new InputError('the name must end in .csv or .xlsx.');
    checkExcelLimits(rows, columns);
  });
  writeWhole(path, [await workbookOf(rows, columns)]);
}
