// The problem that every two-class method solves.
import { sum } from 'd3-array';
import * as z from 'zod';
import type { Rows } from '../../../../math/matrix.ts';
import { type BoxOptions, hinge, solveBox, type Term } from '../../../solvers/margin/box-dual.ts';
import { combined, gramOf, scoresIn, type Table } from '../../../solvers/margin/table.ts';

export interface Pair {
  table: Table;
  /** 1 or -1. */
  signs: Int8Array;
  /** A row of weight 2 counts as two. */
  weights: Float64Array;
  effort: Pick<BoxOptions, 'tolerance' | 'sweeps'>;
}

export function costParameter(usual: number): z.ZodDefault<z.ZodNumber> {
  return z.number().min(1e-3).max(1e3).default(usual).describe('The cost of a misplaced event');
}

export function marginsOf({ table, signs }: Pair, w: Float64Array): Float64Array {
  return scoresIn(table, w).map((score, row) => signs[row] * score);
}

export function weightOf({ signs, weights }: Pair, sign: number): number {
  return sum(weights, (weight, row) => (signs[row] === sign ? weight : 0));
}

export function hingesOf({ signs, weights }: Pair, C: number): Term[] {
  return Array.from(signs, (sign, row) => hinge(row, sign, C * weights[row]));
}

export function solveSvm(pair: Pair, C: number): Float64Array {
  return solveBox(pair.table, hingesOf(pair, C), pair.effort).w;
}

/** The weighted mean of the rows, each times its factor. */
export function meanRow({ table, weights }: Pair, factorOf: (row: number) => number): Float64Array {
  const total = sum(weights);
  return combined(
    table,
    weights.map((weight, row) => (weight * factorOf(row)) / total),
  );
}

/** `plain * I + spread * (the mean of row * rowᵀ, less centre * centreᵀ)`. */
export function spreadMetric(pair: Pair, centre: Float64Array, plain: number, spread: number): Rows {
  const total = sum(pair.weights);
  return gramOf(pair.table, pair.weights).map((row, j) =>
    row.map((value, k) => (j === k ? plain : 0) + spread * (value / total - centre[j] * centre[k])),
  );
}
