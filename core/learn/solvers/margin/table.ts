// Points as rows of explicit features, for solvers that visit one point at a time.
import { range } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';

export interface Table {
  /** One row after another. */
  values: Float64Array;
  count: number;
  width: number;
}

export function emptyTable(count: number, width: number): Table {
  return { values: new Float64Array(count * width), count, width };
}

/** With a `constant`, each row ends in it. Its weight then stands for an offset. */
export function tableOf(points: Points, constant = 0): Table {
  const table = emptyTable(countOf(points), points.length + Number(constant !== 0));
  const { values, count, width } = table;
  if (constant !== 0) values.fill(constant);
  points.forEach((column, feature) => {
    for (let row = 0; row < count; row++) values[row * width + feature] = column[row];
  });
  return table;
}

export function rowOf({ values, width }: Table, row: number): Float64Array {
  return values.subarray(row * width, (row + 1) * width);
}

export function partOf(table: Table, rows: ArrayLike<number>): Table {
  const part = emptyTable(rows.length, table.width);
  for (let place = 0; place < rows.length; place++)
    part.values.set(rowOf(table, rows[place]), place * table.width);
  return part;
}

export function scoreAt({ values, width }: Table, row: number, w: Float64Array): number {
  // Two sums run side by side, since each addition waits for the one before it.
  let even = 0;
  let odd = 0;
  let at = row * width;
  let k = 0;
  for (; k + 1 < width; k += 2, at += 2) {
    even += values[at] * w[k];
    odd += values[at + 1] * w[k + 1];
  }
  return even + odd + (k < width ? values[at] * w[k] : 0);
}

/** Adds `factor` times a row to `w`. */
export function addRow(w: Float64Array, { values, width }: Table, row: number, factor: number): void {
  for (let k = 0, at = row * width; k < width; k++, at++) w[k] += factor * values[at];
}

/** Each row's dot product with `w`. */
export function scoresIn(table: Table, w: Float64Array): Float64Array {
  const scores = new Float64Array(table.count);
  for (let row = 0; row < table.count; row++) scores[row] = scoreAt(table, row, w);
  return scores;
}

/** The sum of the rows, each times its factor. */
export function combined(table: Table, factors: ArrayLike<number>): Float64Array {
  const w = new Float64Array(table.width);
  for (let row = 0; row < table.count; row++) if (factors[row] !== 0) addRow(w, table, row, factors[row]);
  return w;
}

/** `Σ weight * row * rowᵀ`. */
export function gramOf({ values, count, width }: Table, weights?: ArrayLike<number>): Rows {
  const sums = new Float64Array(width * width);
  for (let row = 0, at = 0; row < count; row++, at += width) {
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    for (let j = 0; j < width; j++) {
      const factor = weight * values[at + j];
      for (let k = 0; k <= j; k++) sums[j * width + k] += factor * values[at + k];
    }
  }
  return range(width).map((j) => range(width).map((k) => sums[Math.max(j, k) * width + Math.min(j, k)]));
}
