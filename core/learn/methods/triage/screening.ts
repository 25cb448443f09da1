// Methods that weigh every feature drown in the hundreds that a cohort has, most of which are noise.
import { mean, range, sort, sum } from 'd3-array';
import * as z from 'zod';
import type { Rows } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';

/** For each class but one. */
const LEAST_KEPT = 3;

export const samplesPerFeature = z
  .number()
  .min(1e-3)
  .max(1000)
  .default(10)
  .describe('It keeps one feature for this many samples: those that differ most between the classes');

/** Keeps the features with the largest share of their variance between the classes. */
export function screening(
  rows: Rows,
  labels: readonly number[],
  perFeature: number,
): (row: Vector) => Vector {
  const classes = [...Map.groupBy(rows, (_, row) => labels[row]).values()];
  const shares = rows[0].map((_, j) => {
    const centre = mean(rows, (row) => row[j])!;
    const between = sum(classes, (own) => own.length * (mean(own, (row) => row[j])! - centre) ** 2);
    return between / sum(rows, (row) => (row[j] - centre) ** 2) || 0;
  });
  const count = Math.max(LEAST_KEPT * Math.max(1, classes.length - 1), rows.length / perFeature);
  const kept = sort(range(shares.length), (j) => -shares[j]).slice(0, count);
  return (row) => kept.map((j) => row[j]);
}
