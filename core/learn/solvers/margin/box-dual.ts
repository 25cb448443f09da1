// Dual coordinate descent for every margin method whose loss is piecewise linear or quadratic in a point's score.
import { seededRandom } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import { recordSolve } from '../../fit-notes.ts';
import { addRow, rowOf, scoreAt, type Table } from './table.ts';

/**
 * One dual variable α, in `[low, high]`, which adds `α * sign * row` to w. With the margin `u = sign * w·row`, its loss in
 * the primal is `high * (target - u)` below the target and `low * (target - u)` above it. With `softness` d and no
 * bound it is `(target - u)² / 2d`.
 */
export interface Term {
  row: number;
  sign: number;
  target: number;
  low: number;
  high: number;
  softness: number;
}

/** `cost * max(0, target - u)`. */
export function hinge(row: number, sign: number, cost: number, target = 1): Term {
  return { row, sign, target, low: 0, high: cost, softness: 0 };
}

/** `cost * max(0, target - u)²`. */
export function squaredHinge(row: number, sign: number, cost: number, target = 1): Term {
  return { row, sign, target, low: 0, high: Infinity, softness: 1 / (2 * cost) };
}

export interface BoxOptions {
  /** Adds `-pull·w` to the primal. */
  pull?: Float64Array;
  /** It is clipped into the boxes. */
  start?: Float64Array;
  /** The largest violation of a margin at which to stop. */
  tolerance?: number;
  /** The most work, in sweeps over all terms. */
  sweeps?: number;
}

export interface BoxSolution {
  w: Float64Array;
  alpha: Float64Array;
  /** The dual's value, which rises to the primal's least. */
  value: number;
  converged: boolean;
}

/** Minimises `½|w|² - pull·w` plus the terms' losses. */
export function solveBox(table: Table, terms: readonly Term[], options: BoxOptions = {}): BoxSolution {
  const { tolerance = 0.01, sweeps = 200, start } = options;
  const w = options.pull?.slice() ?? new Float64Array(table.width);
  const alpha = Float64Array.from(terms, ({ low, high }, j) =>
    Math.min(high, Math.max(low, start?.[j] ?? 0)),
  );
  const curvatures = Float64Array.from(
    terms,
    ({ row, softness }) => scoreAt(table, row, rowOf(table, row)) + softness,
  );
  terms.forEach(({ row, sign }, j) => alpha[j] !== 0 && addRow(w, table, row, sign * alpha[j]));

  const order = Uint32Array.from(terms.keys());
  const random = seededRandom(1);
  let active = terms.length;
  let slack = Infinity;
  let converged = terms.length === 0;
  for (let left = sweeps * terms.length; left > 0 && !converged;) {
    left -= Math.max(1, active);
    const isWhole = active === terms.length;
    let worst = 0;
    for (let place = 0; place < active; place++) {
      const drawn = place + Math.floor(random() * (active - place));
      const j = order[drawn];
      order[drawn] = order[place];
      order[place] = j;
      const { row, sign, target, low, high, softness } = terms[j];
      const slope = sign * scoreAt(table, row, w) - target + softness * alpha[j];
      if (slope > 0 ? alpha[j] <= low : alpha[j] >= high) {
        // One that is pressed hard against its bound rests until the others have settled.
        if (Math.abs(slope) > slack) {
          order[place--] = order[--active];
          order[active] = j;
        }
        continue;
      }
      worst = Math.max(worst, Math.abs(slope));
      const next = Math.min(high, Math.max(low, alpha[j] - slope / Math.max(curvatures[j], 1e-12)));
      addRow(w, table, row, sign * (next - alpha[j]));
      alpha[j] = next;
    }
    converged = isWhole && worst <= tolerance;
    [active, slack] = worst <= tolerance ? [terms.length, Infinity] : [active, worst];
  }
  const gain = terms.reduce(
    (sum, { target, softness }, j) => sum + alpha[j] * (target - (softness * alpha[j]) / 2),
    0,
  );
  const value = gain - dot(w, w) / 2;
  if (!Number.isFinite(value)) throw new RangeError('the margin problem has no finite solution');
  recordSolve(converged);
  return { w, alpha, value, converged };
}
