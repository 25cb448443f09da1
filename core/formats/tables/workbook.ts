import { inflateRawSync } from 'node:zlib';
import { InputError, messageOf, type Warn } from '../../errors.ts';
import { grouped, quoted } from '../../words.ts';
import { latin1 } from '../byte-source.ts';

export const MAX_CELLS = 5_000_000;
export const ZIP_ENTRY = 'PK\x03\x04';
const MAX_UNPACKED_MEGABYTES = 50;
const MAX_PARTS = 2000;

export const tooManyCells = (): InputError =>
  new InputError(
    `it spans more than ${grouped(MAX_CELLS)} cells, the limit for a sheet. Copy the table into a new file.`,
  );

const unreadable = (error: unknown): InputError =>
  new InputError(`it cannot be read as a workbook (${messageOf(error)}). Save it again as .xlsx or CSV.`);

/** The text of each part of a zip archive. The sizes that it states may be false, so each is unpacked to see. */
function* partsOf(archive: Buffer): Generator<string> {
  const tooLarge = new InputError(
    `it unpacks to more than ${MAX_UNPACKED_MEGABYTES} MB or ${grouped(MAX_PARTS)} parts, the limit for a workbook. Save the one sheet as CSV.`,
  );
  let room = MAX_UNPACKED_MEGABYTES * 1e6;
  let parts = 0;
  for (let at = 0; at >= 0 && at + 30 <= archive.length; at = archive.indexOf(ZIP_ENTRY, at + 4, 'latin1')) {
    const method = archive.readUInt16LE(at + 8);
    const stated = archive.readUInt32LE(at + 22);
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

/** The cells of the first sheet that has any. */
export async function gridOfWorkbook(archive: Buffer, warn: Warn): Promise<string[][]> {
  checkWorkbook(archive, warn);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(archive).catch((error: unknown) => {
    throw unreadable(error);
  });
  const [first, ...others] = sheets
    .map(({ sheet, data }) => ({ name: sheet, grid: data.map((cells) => cells.map(textOf)) }))
    .filter(({ grid }) => grid.some((cells) => cells.some(Boolean)));
  if (!first) throw new InputError('the workbook is empty.');
  if (others.length > 0)
    warn(`Only the first of its ${others.length + 1} sheets, ${quoted(first.name)}, was read.`);
  return first.grid;
}
