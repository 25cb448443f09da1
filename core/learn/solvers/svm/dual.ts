import type { Kernel } from '../../../kernels/svm.ts';
import type { Points } from '../../method.ts';

/**
 * min ½αᵀQα + pᵀα over 0 ≤ α ≤ C, where Q_st = y_s y_t K(x_s, x_t) and yᵀα keeps the value that it has at
 * the start. There is one point for each variable.
 */
export interface Dual {
  kernel: Kernel;
  points: Points;
  /** Each is 1 or -1. */
  y: Int8Array;
  p: Float64Array;
  C: Float64Array;
  /** Zeros, unless given. */
  start?: Float64Array;
  /** Σα keeps its value too, as the ν forms need. */
  fixedSum?: boolean;
}

export interface SolverOptions {
  /** The gap m(α) - M(α) at which to stop. */
  tolerance?: number;
  cacheMegabytes?: number;
  shrinking?: boolean;
  /** A solver that needs more throws. */
  maxIterations?: number;
}

export interface Solution {
  alpha: Float64Array;
  objective: number;
  /** The value of -y∇f at the free variables with y = 1 and with y = -1. Only a fixed sum lets them differ. */
  levels: [number, number];
  iterations: number;
}

/** A NaN would lose every comparison, and so pass for a solved problem. */
export function checkDual({ points, y, p, C, start }: Dual): void {
  const columns = [...points, p, C, ...(start ? [start] : [])];
  if (y.length === 0 || points.length === 0) throw new RangeError('an SVM needs points and features');
  if (columns.some(({ length }) => length !== y.length))
    throw new RangeError('the arrays of an SVM differ in length');
  if (!columns.every((column) => column.every(Number.isFinite)))
    throw new RangeError('an SVM was given a value that is not finite');
  if (y.some((sign) => Math.abs(sign) !== 1)) throw new RangeError('each sign must be 1 or -1');
  if (C.some((bound) => bound < 0)) throw new RangeError('a bound is negative');
  if (start?.some((alpha, t) => alpha < 0 || alpha > C[t]))
    throw new RangeError('the start is out of bounds');
}

/** `cost` times each point's weight, which is 1 unless given. */
export function boundsOf(count: number, cost: number, weights?: Float64Array): Float64Array {
  if (!(cost > 0)) throw new RangeError(`C must be positive, and is ${cost}`);
  return weights?.map((weight) => cost * weight) ?? new Float64Array(count).fill(cost);
}

/** A start in which the first variables of each sign are full, and sum to `total` (§4.1.6). */
export function filledTo(total: number, y: Int8Array, C: Float64Array): Float64Array {
  const left = [total, total];
  return C.map((bound, t) => {
    const side = Number(y[t] < 0);
    const alpha = Math.min(bound, left[side]);
    left[side] -= alpha;
    return alpha;
  });
}

export function checkNu(nu: number): void {
  if (!(nu > 0 && nu <= 1)) throw new RangeError(`nu must be above 0 and at most 1, and is ${nu}`);
}
