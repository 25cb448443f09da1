import {
  MAX_DETECTORS,
  type Spillover,
  spilloverSchema,
  unmixingMatrix,
} from '../../cytometry/compensation.ts';
import { implausibleIn } from '../../cytometry/matrix-cautions.ts';
import { about, InputError } from '../../errors.ts';
import { counted, folded, quoted } from '../../words.ts';
import { isFault } from '../flowjo/fault.ts';
import { readMatrix } from '../flowjo/read-matrix.ts';
import { readText } from '../read-text.ts';
import { validated } from '../validate.ts';
import { parseXml } from '../xml.ts';
import { looksNumeric, numberReaderOf, withoutPercent } from './numbers.ts';
import { parseTable, type Row } from './table.ts';
import { formatCsv } from './write-csv.ts';

const MAX_MATRIX_MEGABYTES = 20;
/** A larger coefficient beside a diagonal of 1 is likelier a percentage than a fraction. */
const MOST_AS_FRACTION = 5;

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
  if (numeric.length === 0 || numeric.some((column) => !table.header[column]))
    throw new InputError('a matrix needs a column of numbers for each detector, headed by its name.');
  const worded = columns.filter((column) => !holdsNumbers(column));
  const detectors = numeric.map((column) => channelName(table.header[column]));
  const namesIn = (column: number): string[] => rows.map(({ cells }) => channelName(cells[column] ?? ''));
  // Another column of text may hold remarks.
  const fluorochromes =
    worded.map(namesIn).find((names) => !names.includes('') && new Set(names).size === rows.length) ??
    detectors;
  if (fluorochromes.length !== rows.length || rows.length > detectors.length)
    throw new InputError(
      `it has ${counted(rows.length, 'row')} for ${counted(detectors.length, 'detector')}. A matrix has a column for each detector, and a row for each dye, with the dye's name unless there are as many dyes as detectors.`,
    );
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
  if (
    Math.max(...spillover.matrix.map((row) => Math.max(...row))) > MOST_AS_FRACTION &&
    implausibleIn(spillover)
  )
    throw new InputError(
      `${implausibleIn(spillover)}. If the numbers are percentages, a dye's own detector must read 100, and not 1.`,
    );
  if (fluorochromes.length < detectors.length) return spillover;
  // With a dye for each detector, channels keep their detectors' names.
  return validated(spilloverSchema, {
    ...spillover,
    fluorochromes: primary.map((index) => detectors[index]),
  });
}

/** FlowJo 10 saves a matrix as XML, in a file that ends in .mtx. */
function parseFlowJoMatrix(text: string): Spillover {
  const found = readMatrix(parseXml(text));
  if (!found)
    throw new InputError(
      'it is XML, and holds no matrix of FlowJo. Save the matrix by itself, as .mtx or CSV.',
    );
  if (isFault(found.spillover)) throw new InputError(`its matrix cannot be used: ${found.spillover.fault}`);
  return found.spillover;
}

export function loadMatrix(path: string): Spillover {
  return about(path, () => {
    const text = readText(path, MAX_MATRIX_MEGABYTES);
    return /^\s*<[?a-z]/i.test(text) ? parseFlowJoMatrix(text) : parseMatrix(text);
  });
}

export function formatMatrix({ fluorochromes, detectors, matrix }: Spillover): string {
  return formatCsv([['', ...detectors], ...matrix.map((row, dye) => [fluorochromes[dye], ...row])]);
}
