// What a laboratory keeps in a spreadsheet about its detectors and samples.
import { max, range } from 'd3-array';
import { about, InputError } from '../../errors.ts';
import { counted, distinctNames, folded, listed, quoted } from '../../words.ts';
import { readSheet, type Sheet } from './sheet.ts';

const NO_MARKER = /^(|na|n\/a|#n\/a|-)$/i;
const KEY_HEADING = /name|file|sample|channel|detector/i;
const PLAIN_KEY_HEADING = /^((sample|file|channel|detector)s?( ?_?(name|id))?|name)$/;
const MARKER_HEADING = /marker|antigen|target|specificity/i;
const LABEL_HEADING = /antibod|label|stain|desc|\$pns/i;

/** The positions of the things that a cell may mean. */
type Finder = (cell: string) => number[];

/** Looks for a cell by each form of name in turn, from the strictest on. */
function finderOf(names: readonly string[], forms: ((name: string) => string)[]): Finder {
  const indexes = forms.map((form) => Map.groupBy(names.keys(), (index) => form(names[index])));
  return (cell) =>
    cell === '' ? [] : (forms.map((form, step) => indexes[step].get(form(cell))).find(Boolean) ?? []);
}

/** The column whose cells name the most things, or -1. Between equals that differ, the heading decides. */
function keyColumnOf({ header, rows }: Sheet, find: Finder): number {
  const found = header.map((_, column) => [header, ...rows].map((cells) => find(cells[column])));
  const counts = found.map((cells) => new Set(cells.flat()).size);
  const most = max(counts);
  if (!most) return -1;
  const best = range(header.length).filter((column) => counts[column] === most);
  const headed = best.filter((column) => KEY_HEADING.test(header[column]));
  const [first, ...rest] = headed.length > 0 ? headed : best;
  const rival = rest.find((column) => found[column].join(';') !== found[first].join(';'));
  if (rival !== undefined) {
    throw new InputError(
      `both ${quoted(header[first])} and ${quoted(header[rival])} could hold the names. Head only the right one "Name".`,
    );
  }
  return first;
}

/** A wide title or a row of group names passes for the header by its shape. The heading of the names tells. */
function belowHeading(sheet: Sheet, find: Finder): Sheet {
  const names = (cells: string[]): boolean => cells.some((cell) => find(cell).length > 0);
  const top = [sheet.header, ...sheet.rows.slice(0, 20)];
  const above = top.slice(0, Math.max(0, top.findIndex(names)));
  const key = top[above.length].findIndex((cell) => find(cell).length > 0);
  const last = above.findLastIndex((cells) => PLAIN_KEY_HEADING.test(folded(cells[key])));
  return last > 0 ? { header: top[last], rows: sheet.rows.slice(last) } : sheet;
}

/** The row of each thing that the sheet names. Rows may repeat if they agree in the `compared` form. */
function rowsByKey(
  rows: string[][],
  key: number,
  find: Finder,
  compared: (cells: string[]) => unknown,
): { matched: Map<number, string[]>; unmatched: string[] } {
  const matched = new Map<number, string[]>();
  const unmatched: string[] = [];
  for (const cells of rows) {
    const found = find(cells[key]);
    if (found.length !== 1) {
      unmatched.push(
        quoted(cells[key]) + (found.length > 1 ? ` (which could be any of ${found.length})` : ''),
      );
      continue;
    }
    const earlier = matched.get(found[0]);
    if (earlier && JSON.stringify(compared(earlier)) !== JSON.stringify(compared(cells)))
      throw new InputError(`${quoted(cells[key])} has two rows that disagree. Remove or correct one.`);
    matched.set(found[0], earlier ?? cells);
  }
  return { matched, unmatched };
}

function unmatchedNotes(unmatched: string[], noun: string): string[] {
  if (unmatched.length === 0) return [];
  return [`${counted(unmatched.length, 'row')} matched no ${noun} here: ${listed(unmatched, 5)}.`];
}

function markerColumnOf({ header, rows }: Sheet, key: number): number {
  const others = range(header.length).filter((column) => column !== key);
  const headed = (pattern: RegExp): number[] => others.filter((column) => pattern.test(header[column]));
  const filled = others.filter(
    (column) => header[column] !== '' && rows.some((cells) => cells[column] !== ''),
  );
  const choice = [headed(/^markers?$/i), headed(MARKER_HEADING), headed(LABEL_HEADING), filled, others].find(
    (columns) => columns.length > 0,
  );
  if (choice?.length !== 1)
    throw new InputError('it is not clear which column holds the markers. Head it "Marker".');
  return choice[0];
}

/** The marker of each detector that a sheet names. Null means that it has none. */
export async function readMarkers(
  path: string,
  channels: readonly { name: string }[],
): Promise<{ markers: [detector: string, marker: string | null][]; notes: string[] }> {
  const notes: string[] = [];
  const names = channels.map(({ name }) => name);
  // Panels are often written without the "-A" of the area.
  const find = finderOf(names, [(name) => name, folded, (name) => folded(name).replace(/-a$/, '')]);
  const sheet = belowHeading(await readSheet(path, (note) => notes.push(note)), find);
  return about(path, () => {
    const key = keyColumnOf(sheet, find);
    if (key < 0)
      throw new InputError(
        `no row names a detector. One column must hold names such as ${listed(names, 8)}.`,
      );
    const column = markerColumnOf(sheet, key);
    const markerOf = (cells: string[]): string | null =>
      NO_MARKER.test(cells[column]) ? null : cells[column];
    const hasNoHeader = find(sheet.header[key]).length > 0;
    if (hasNoHeader) notes.push(`It has no header, and was read from the row of ${sheet.header[key]} on.`);
    const { matched, unmatched } = rowsByKey(
      hasNoHeader ? [sheet.header, ...sheet.rows] : sheet.rows,
      key,
      find,
      markerOf,
    );
    if (matched.size === 0) throw new InputError(`no row names one detector alone: ${listed(unmatched, 5)}.`);
    return {
      markers: [...matched].map(([index, cells]): [string, string | null] => [names[index], markerOf(cells)]),
      notes: [...notes, ...unmatchedNotes(unmatched, 'detector')],
    };
  });
}

const withoutExtension = (name: string): string =>
  folded(name).replace(/\.(fcs|lmd|csv|tsv|txt)(\.gz)?$/, '');

/** The positions of the samples that a cell names, with or without its extension and folders. */
export function sampleFinder(sampleNames: readonly string[]): Finder {
  const find = finderOf(sampleNames, [(name) => name, folded, withoutExtension]);
  return (cell) => {
    // Namesakes bear their folders in their names, as in "day1_tube", so the longest ending of a path goes first.
    const parts = cell.split(/[\\/]/).slice(-16);
    const endings = parts.map((_, start) => parts.slice(start).join('_'));
    return [cell, ...endings].map(find).find((found) => found.length > 0) ?? [];
  };
}

/** Each named sample's value in every other column of a sheet. An empty cell gives an empty value. */
export async function readDetails(
  path: string,
  sampleNames: readonly string[],
  { mayLackRows = false } = {},
): Promise<{ details: [sampleIndex: number, values: [column: string, value: string][]][]; notes: string[] }> {
  const notes: string[] = [];
  const find = sampleFinder(sampleNames);
  const sheet = belowHeading(await readSheet(path, (note) => notes.push(note)), find);
  const { header, rows } = sheet;
  return about(path, () => {
    const key = keyColumnOf(sheet, find);
    if (key < 0)
      throw new InputError(
        `no row names a sample. One column must hold names such as ${listed(sampleNames, 3)}.`,
      );
    if (find(header[key]).length > 0)
      throw new InputError('it has no header. Add a first row that names the columns.');
    const others = range(header.length).filter((column) => column !== key);
    const columns = others.filter((column) => header[column] !== '');
    if (columns.length === 0)
      throw new InputError('it has no headed column beside the names. Add one for each detail.');
    for (const column of others) {
      if (header[column] === '' && rows.some((cells) => cells[column] !== ''))
        notes.push(`Column ${column + 1} has no heading, and was left out.`);
    }
    const headings = distinctNames(columns.map((column) => header[column]));
    const valuesOf = (cells: string[]): [string, string][] =>
      columns.map((column, index) => [headings[index], cells[column]]);
    const { matched, unmatched } = rowsByKey(rows, key, find, valuesOf);
    if (matched.size === 0) throw new InputError(`no row names one sample alone: ${listed(unmatched, 5)}.`);
    notes.push(...unmatchedNotes(unmatched, 'sample'));
    const rowless = sampleNames.filter((_, index) => !matched.has(index));
    if (rowless.length > 0 && !mayLackRows) notes.push(`There is no row for ${listed(rowless, 5)}.`);
    return {
      details: [...matched].map(([index, cells]): [number, [string, string][]] => [index, valuesOf(cells)]),
      notes,
    };
  });
}
