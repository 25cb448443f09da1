import { InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';
import type { Table } from './table.ts';

/** Null where the cell is no number. */
export type NumberReader = (cell: string) => number | null;

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const WIDE = /^[０-９＋－．]+$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/;

function withDecimalPoint(cell: string): number | null {
  if (PLAIN.test(cell)) return Number(cell);
  // Chinese and Japanese keyboards type wide digits.
  if (WIDE.test(cell)) return withDecimalPoint(cell.normalize('NFKC'));
  if (cell.startsWith('−')) return withDecimalPoint(`-${cell.slice(1)}`);
  if (/^[+-]?inf(inity)?$/i.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity;
  return GROUPED.test(cell) ? Number(cell.replaceAll(/[,'’\s]/g, '')) : null;
}

function withDecimalComma(cell: string): number | null {
  return withDecimalPoint(cell.replaceAll(/[.,]/g, (mark) => (mark === '.' ? ',' : '.')));
}

export function withoutPercent(cell: string): string {
  return cell.endsWith('%') ? cell.slice(0, -1).trimEnd() : cell;
}

/** A spreadsheet rounds what it shows as `1.23E+05`, so an exponent counts only if every digit is there. */
function isWhole(cell: string): boolean {
  const [, decimals = '', exponent] = /^\d(?:[.,](\d+))?e\+?(\d+)$/i.exec(cell) ?? [];
  return exponent ? decimals.length >= Number(exponent) : /^\d+([.,]0{1,2})?$/.test(cell);
}

/** NaN unless the cell holds a whole number with all its digits. */
export function wholeNumberIn(cell: string): number {
  const text = cell.normalize('NFKC');
  const number = isWhole(text) ? Number(text.replace(',', '.')) : NaN;
  return Number.isInteger(number) ? number : NaN;
}

export function looksNumeric(cell: string): boolean {
  return withDecimalPoint(cell) !== null || withDecimalComma(cell) !== null;
}

/** Settles for the whole table whether its decimal mark is a point or a comma, by the first cell that tells. */
export function numberReaderOf(table: Table): NumberReader {
  let reader: NumberReader | undefined;
  let doubtful: string | undefined;
  table.forEachRow(({ cells, number }) => {
    for (const cell of cells.map(withoutPercent).filter((text) => /[.,]/.test(text))) {
      const point = withDecimalPoint(cell);
      const comma = withDecimalComma(cell);
      if (point === null && comma === null) continue;
      if (point === null || comma === null) reader ??= point === null ? withDecimalComma : withDecimalPoint;
      // Programs that group thousands with points separate cells with semicolons.
      else if (cell.includes(',') || table.separator === ';')
        doubtful ??= `row ${number} has ${quoted(cell)}`;
    }
    return !reader;
  });
  if (!reader && doubtful) {
    throw new InputError(
      `${doubtful}, where the mark may stand for decimals or for thousands. Save it with decimal points, and commas between cells.`,
    );
  }
  return reader ?? withDecimalPoint;
}
