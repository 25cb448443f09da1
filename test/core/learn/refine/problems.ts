// Small two-class problems on linear features.
import { range, sum } from 'd3-array';
import { scoreAt, tableOf } from '../../../../core/learn/solvers/margin/table.ts';
import { dot } from '../../../../core/math/vector.ts';
import { clouds } from '../../../support/marks.ts';

export const EXACT = { tolerance: 1e-8, sweeps: 50_000 };

/** Two overlapping clouds, with `marks` known points of each, and then the unknown ones. */
export function twoClouds(marks, unknowns, seed) {
  const { points } = clouds(
    [marks, marks, Math.ceil(unknowns / 2), Math.floor(unknowns / 2)].map((count, part) => ({
      count,
      centre: [part % 2 ? -1.2 : 1.2, 0.5],
    })),
    seed,
  );
  return {
    table: tableOf(points, 1),
    known: range(2 * marks).map((row) => ({ row, sign: row < marks ? 1 : -1, cost: 1 })),
    unknown: range(2 * marks, 2 * marks + unknowns),
  };
}

export const hingeAt = (margin, target = 1) => Math.max(0, target - margin);

/** `½|w|²`, the known points' hinges, and `loss` at each unknown point's score. */
export function objectiveOf({ table, known, unknown }, w, loss) {
  return (
    dot(w, w) / 2 +
    sum(known, ({ row, sign, cost }) => cost * hingeAt(sign * scoreAt(table, row, w))) +
    sum(unknown, (row) => loss(scoreAt(table, row, w)))
  );
}

/** Every list of so many of the choices. */
export const listsOf = (choices, length) =>
  length === 0
    ? [[]]
    : listsOf(choices, length - 1).flatMap((list) => choices.map((choice) => [...list, choice]));

export const largestRise = (values) =>
  Math.max(...values.slice(1).map((value, place) => value - values[place]));
export const largestGap = (a, b) => Math.max(...a.map((value, k) => Math.abs(value - b[k])));
