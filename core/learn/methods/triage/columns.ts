import type { Rows } from '../../../math/matrix.ts';
import type { Points } from '../../method.ts';

export function columnsOf(rows: Rows): Points {
  const values = new Float64Array(rows.length * rows[0].length);
  rows.forEach((row, i) => row.forEach((value, j) => (values[j * rows.length + i] = value)));
  return rows[0].map((_, j) => values.subarray(j * rows.length, (j + 1) * rows.length));
}
