import { CholeskyDecomposition } from 'ml-matrix';
import type { Rows } from '../../../math/matrix.ts';
import { inverseOfFactor } from '../low-rank/pivoted-factor.ts';
import { combined, emptyTable, type Table } from './table.ts';

export interface Whitened {
  table: Table;
  /** The weights that give the same scores on the original rows. */
  restore(v: Float64Array): Float64Array;
}

/** Rows on which the penalty `wᵀMw` is a plain `|v|²`. The metric M must be positive definite. */
export function whitened(table: Table, metric: Rows): Whitened {
  const { count, width, values } = table;
  const factors = new CholeskyDecomposition(metric);
  if (!factors.isPositiveDefinite()) throw new RangeError('the metric is not positive definite');
  const inverse = inverseOfFactor(factors.lowerTriangularMatrix.to2DArray());
  const out = emptyTable(count, width);
  for (let at = 0; at < values.length; at += width) {
    for (let j = 0; j < width; j++) {
      let sum = 0;
      for (let k = 0; k <= j; k++) sum += inverse[j * width + k] * values[at + k];
      out.values[at + j] = sum;
    }
  }
  return { table: out, restore: (v) => combined({ values: inverse, count: width, width }, v) };
}
