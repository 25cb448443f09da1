// The large margin distribution machine, of which ODM^L and DBUPLDM are two forms.
import { type BoxSolution, solveBox, type Term } from '../../../solvers/margin/box-dual.ts';
import { whitened } from '../../../solvers/margin/whiten.ts';
import { meanRow, type Pair, spreadMetric } from './pair.ts';

/** Minimises `½|w|² + variance * var(margin) - mean(reward * margin)` plus the terms' losses. */
export function solveDistribution(
  pair: Pair,
  terms: readonly Term[],
  variance: number,
  rewardOf: (row: number) => number,
): BoxSolution {
  const { signs, effort } = pair;
  const centre = meanRow(pair, (row) => signs[row]);
  const { table, restore } = whitened(pair.table, spreadMetric(pair, centre, 1, 2 * variance));
  const pull = meanRow({ ...pair, table }, (row) => signs[row] * rewardOf(row));
  const solution = solveBox(table, terms, { ...effort, pull });
  return { ...solution, w: restore(solution.w) };
}
