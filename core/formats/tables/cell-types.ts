import * as z from 'zod';
import { about, InputError, type Warn } from '../../errors.ts';
import { folded, listed, quoted } from '../../words.ts';
import { validated } from '../validate.ts';
import { readSheet, type Sheet } from './sheet.ts';
import type { Cell } from './write-csv.ts';

const MAX_TYPES = 100;
const MAX_MARKERS = 200;

/** Which markers each kind of cell has. An empty sign is either, or unknown. */
export const cellTypesSchema = z
  .object({
    markers: z.array(z.string()).max(MAX_MARKERS, `it may have ${MAX_MARKERS} markers at most`),
    types: z
      .array(z.object({ name: z.string(), signs: z.array(z.enum(['+', '-', ''])) }))
      .min(1, 'it has no cell type')
      .max(MAX_TYPES, `it may have ${MAX_TYPES} cell types at most`),
  })
  .refine(
    ({ markers, types }) => types.every(({ signs }) => signs.length === markers.length),
    'its rows differ in length',
  );
export type CellTypes = z.infer<typeof cellTypesSchema>;
export type Sign = CellTypes['types'][number]['signs'][number];

const SIGNS: [Sign, RegExp][] = [
  ['+', /^(\++|pos(itive)?|hi(gh)?|bright)$/],
  ['-', /^([-−–—]|neg(ative)?)$/],
  ['', /^(|\+ ?\/ ?[-−–]|[-−–] ?\/ ?\+|±|any|either|n\/?a|\?)$/],
];

const signOf = (cell: string): Sign | undefined =>
  SIGNS.find(([, spelling]) => spelling.test(folded(cell)))?.[0];

function cellTypesOf({ header, rows }: Sheet, warn: Warn): CellTypes {
  const filledIn = (column: number): string[] => rows.map((cells) => cells[column]).filter(Boolean);
  const columns = [...header.keys()].filter((column) => filledIn(column).length > 0 || header[column] !== '');
  const worded = columns.filter(
    (column) => filledIn(column).length > 0 && filledIn(column).every((cell) => signOf(cell) === undefined),
  );
  const names = worded.find((column) => /type|name|population|cell/i.test(header[column])) ?? worded[0];
  const others = worded.filter((column) => column !== names).map((column) => quoted(header[column]));
  if (others.length > 0) warn(`${listed(others)} has words in place of + and -, and was left out.`);
  const marked = columns.filter((column) => !worded.includes(column));
  const headings = header.map(folded);
  marked.forEach((column) => {
    if (signOf(header[column]) !== undefined)
      throw new InputError(`column ${column + 1} has no heading. Put the markers' names above the signs.`);
    if (marked.some((other) => other < column && headings[other] === headings[column]))
      throw new InputError(`two columns are headed ${quoted(header[column])}.`);
  });
  const types = rows.map((cells, row) => {
    const name = cells[names ?? -1] || `Type ${row + 1}`;
    const signs = marked.map((column) => {
      const sign = signOf(cells[column]);
      if (sign !== undefined) return sign;
      throw new InputError(
        `${name} has ${quoted(cells[column])} for ${header[column]}. Write +, - or nothing.`,
      );
    });
    return { name, signs };
  });
  // A line of text under the table has no signs, and neither would any useful cell type.
  const signed = types.filter(({ signs }) => signs.some(Boolean));
  return validated(cellTypesSchema, { markers: marked.map((column) => header[column]), types: signed });
}

export async function readCellTypes(path: string, warn: Warn): Promise<CellTypes> {
  const note: Warn = (message) => warn(`${path}: ${message}`);
  const sheet = await readSheet(path, note);
  return about(path, () => cellTypesOf(sheet, note));
}

export function cellTypeRows({ markers, types }: CellTypes): Cell[][] {
  return [['Cell type', ...markers], ...types.map(({ name, signs }) => [name, ...signs])];
}
