// The experiments of the refiners' papers, on their solvers alone.
import { mean, range } from 'd3-array';
import { balanceOfCalls, tsvmRounds } from '../../core/learn/methods/refine/tsvm.ts';
import { scoreAt, tableOf } from '../../core/learn/solvers/margin/table.ts';
import { clouds } from './marks.ts';

export const THOROUGH = { tolerance: 0.01, sweeps: 300 };

/** The first `marks` rows are known. Labels 0 and 1 are the sides. */
export function sidesOf(table, labels, marks, cost) {
  const known = range(marks).map((row) => ({ row, sign: labels[row] % 2 ? -1 : 1, cost }));
  return { table, known, unknown: range(marks, table.count) };
}

export const meansOf = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((key) => [key, mean(runs, (run) => run[key])]));

/** The share of 400 simulated points that is called in, from 10 marks a side, under each rule of balance. 5 draws. */
export function abundanceCalled(share) {
  const runs = range(1, 6).map((seed) => {
    const counts = [10, 10, Math.round(400 * share), Math.round(400 * (1 - share))];
    const { points, labels } = clouds(
      counts.map((count, part) => ({ count, centre: [part % 2 ? -3 : 3, 0] })),
      seed,
    );
    const sides = sidesOf(tableOf(points, 3), labels, 20, 1);
    const called = (balance) => {
      const { w } = tsvmRounds(sides, { cost: 20 / 400, s: -0.3, rounds: 20, balance, effort: THOROUGH }).at(
        -1,
      );
      return mean(sides.unknown, (row) => Number(scoreAt(sides.table, row, w) > 0));
    };
    return { free: called(), calls: called(balanceOfCalls(sides)), printed: called(() => 0) };
  });
  return meansOf(runs);
}
