import { gramOf, type Table } from '../../solvers/margin/table.ts';
import { whitened } from '../../solvers/margin/whiten.ts';

/** Rows Z with `ZZᵀ = K(K + ridge I)⁻¹`. The least loss of a ridge regression on signs y is then `n - |Zᵀy|²`. */
export function ridgeRows(table: Table, ridge: number): Table {
  const metric = gramOf(table);
  metric.forEach((row, j) => (row[j] += ridge));
  return whitened(table, metric).table;
}
