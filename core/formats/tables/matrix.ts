import {
  MAX_DETECTORS,
  type Spillover,
  spilloverSchema,
  unmixingMatrix,
} from '../../cytometry/compensation.ts';
import { about, InputError } from '../../errors.ts';
import { folded, quoted } from '../../words.ts';
import { readText } from '../read-text.ts';
import { validated } from '../validate.ts';
import { looksNumeric, numberReaderOf, withoutPercent } from './numbers.ts';
import { parseTable, type Row } from './table.ts';
import { formatCsv } from './write-csv.ts';

const MAX_MATRIX_MEGABYTES = 20;

/** FlowJo writes "FL1-A :: CD3", and numpy puts "#" before a header. */
const channelName = (cell: string): string => cell.replace(/^#\s*/, '').split(' :: ')[0].trim();

/**
 * A spillover matrix with a column per detector and a row per dye, as fractions or percentages. Rows may start
 * with their names. Without names they follow the order of the columns.
 */
export function parseMatrix(text: string): Spillover {
  const table = parseTable(text, { mayBeSingle: false });
  const toNumber = numberReaderOf(table);
  const rows: Row[] = [];
  table.forEachRow((row) => rows.push(row) <= MAX_DETECTORS);
  if (rows.length === 0 || table.header.every(looksNumeric)) {
    throw new InputError('a matrix needs a header of detectors, and a row of numbers for each dye.');
  }
  const holdsNumbers = (column: number): boolean =>
    rows.some(({ cells }) => looksNumeric(withoutPercent(cells[column] ?? '')));
  const columns = [...table.header.keys()];
  // A first column of numbers without a heading only counts the rows.
  const numeric = columns.filter((column) => holdsNumbers(column) && (column > 0 || table.header[0] !== ''));
  const worded = columns.filter((column) => !holdsNumbers(column));
  const detectors = numeric.map((column) => channelName(table.header[column]));
  const namesIn = (column: number): string[] => rows.map(({ cells }) => channelName(cells[column] ?? ''));
  // Another column of text may hold remarks.
  const fluorochromes =
    worded.map(namesIn).find((names) => !names.includes('') && new Set(names).size === rows.length) ??
    detectors;
  const numbers = rows.map(({ cells, number }) =>
    detectors.map((detector, index) => {
      const cell = cells[numeric[index]] ?? '';
      const value = toNumber(withoutPercent(cell));
      if (value === null || !Number.isFinite(value))
        throw new InputError(`row ${number} has ${quoted(cell)} for ${detector}, which is no number.`);
      return cell.endsWith('%') ? value / 100 : value;
    }),
  );

  // A dye's own detector reads 1, or 100 in a table of percentages.
  const primary = numbers.map((row, dye) => {
    const named = detectors.findIndex((name) => folded(name) === folded(fluorochromes[dye] ?? ''));
    return named >= 0
      ? named
      : row.findIndex(
          (value) => value === (row.includes(100) ? 100 : row.includes(1) ? 1 : Math.max(...row)),
        );
  });
  const own = numbers.map((row, dye) => row[primary[dye]]);
  const unit = own.every((value) => Math.abs(value - 100) < 0.5) ? 100 : 1;
  if (unit === 100 && rows.some(({ cells }) => numeric.some((column) => cells[column].endsWith('%'))))
    throw new InputError('only some of its percentages have a % sign. Give it to all of them, or to none.');
  const spillover = validated(spilloverSchema, {
    fluorochromes,
    detectors,
    matrix: numbers.map((row) => row.map((value) => value / unit)),
  });
  unmixingMatrix(spillover);
  const stray = own.findIndex((value) => Math.abs(value / unit - 1) > 0.005);
  if (stray >= 0 && fluorochromes.length === detectors.length) {
    throw new InputError(
      `${fluorochromes[stray]} reads ${own[stray]} in its own detector, where a spillover matrix has 1 or 100. Is this its inverse?`,
    );
  }
  if (fluorochromes.length < detectors.length) return spillover;
  // With a dye for each detector, channels keep their detectors' names.
  return validated(spilloverSchema, {
    ...spillover,
    fluorochromes: primary.map((index) => detectors[index]),
  });
}

export function loadMatrix(path: string): Spillover {
  return about(path, () => parseMatrix(readText(path, MAX_MATRIX_MEGABYTES)));
}

export function formatMatrix({ fluorochromes, detectors, matrix }: Spillover): string {
  return formatCsv([['', ...detectors], ...matrix.map((row, dye) => [fluorochromes[dye], ...row])]);
}
