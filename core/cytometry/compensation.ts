import * as z from 'zod';
import { InputError } from '../errors.ts';
import { rightInverse, type Rows } from '../math/matrix.ts';
import { folded } from '../words.ts';

export const MAX_DETECTORS = 512;

const names = z.array(z.string()).min(1).max(MAX_DETECTORS);

/**
 * How much of each dye (a row) each detector (a column) sees. In a file's own matrix the dyes bear their
 * detectors' names. An `inverted` matrix has a row per detector and is applied as it stands.
 */
export const spilloverSchema = z
  .object({
    fluorochromes: names,
    detectors: names,
    matrix: z.array(z.array(z.number())),
    inverted: z.boolean().optional(),
  })
  .refine(({ fluorochromes, detectors, matrix, inverted }) => {
    const [rows, columns] = inverted ? [detectors, fluorochromes] : [fluorochromes, detectors];
    return matrix.length === rows.length && matrix.every((row) => row.length === columns.length);
  }, 'the matrix needs one coefficient for each dye and detector')
  .refine(
    ({ fluorochromes, detectors }) =>
      [fluorochromes, detectors].every((list) => new Set(list.map(folded)).size === list.length),
    'the matrix names a channel twice',
  );
export type Spillover = z.infer<typeof spilloverSchema>;

/** The matrix in the file, none, or one that takes its place. */
export const compensationSchema = z.union([z.enum(['file', 'none']), spilloverSchema]);
export type Compensation = z.infer<typeof compensationSchema>;

const inverses = new WeakMap<Spillover, Rows>();

/** U, with a row per detector and a column per dye: with events as rows, compensated = observed * U. */
export function unmixingMatrix(spillover: Spillover): Rows {
  if (spillover.inverted) return spillover.matrix;
  const inverse = inverses.get(spillover) ?? rightInverse(spillover.matrix);
  if (!inverse) {
    throw new InputError(
      spillover.fluorochromes.length > spillover.detectors.length
        ? 'the compensation matrix has more dyes than detectors, so the dyes cannot be told apart.'
        : 'the compensation matrix is singular: some dyes cannot be told apart. Look for repeated or empty rows.',
    );
  }
  inverses.set(spillover, inverse);
  return inverse;
}

/** Whether applying the matrix would change nothing. */
export function isIdentity({ matrix, fluorochromes, detectors }: Spillover): boolean {
  return (
    fluorochromes.length === detectors.length &&
    matrix.every((row, i) => row.every((value, j) => value === (i === j ? 1 : 0)))
  );
}
