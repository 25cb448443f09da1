import { sum } from 'd3-array';
import { InputError } from '../../../errors.ts';
import type { Kernel } from '../../../kernels/svm.ts';
import type { Points } from '../../method.ts';
import { boundsOf, checkNu, type Dual, filledTo, type Solution, type SolverOptions } from './dual.ts';
import { type Machine, machineOf } from './machine.ts';
import { solve, TOLERANCE } from './smo.ts';

/** A narrower margin than this is rounding noise. */
const MAX_EQUIVALENT_C = 1e8;

export interface TwoClasses {
  points: Points;
  /** 1 or -1, which is also the sign that f aims for, whichever comes first. */
  y: Int8Array;
  /** A point of weight 2 counts as two. Class weights are given this way too. */
  weights?: Float64Array;
}

export interface Fit extends Machine {
  solution: Solution;
}

/** The ν asked for is too small for classes that overlap so much. */
export class NoMarginError extends InputError {}

/** The weight of the lighter class. */
export function lesserWeight(y: Int8Array, C: Float64Array): number {
  const lesser = Math.min(...[1, -1].map((sign) => sum(C, (bound, t) => (y[t] === sign ? bound : 0))));
  if (lesser > 0) return lesser;
  throw new RangeError('an SVM needs points of positive weight in both classes');
}

/** C-SVC (Eq. 2). `start` may be the α of a smaller C. */
export function cSvc(
  { points, y, weights }: TwoClasses,
  kernel: Kernel,
  cost: number,
  { start, ...options }: SolverOptions & Pick<Dual, 'start'> = {},
): Fit {
  const C = boundsOf(y.length, cost, weights);
  const scale = lesserWeight(y, C);
  if (start && Math.abs(sum(start, (alpha, t) => y[t] * alpha)) > 1e-9 * scale)
    throw new RangeError('the start must weigh the same in both classes');
  const solution = solve({ kernel, points, y, p: new Float64Array(y.length).fill(-1), C, start }, options);
  const beta = solution.alpha.map((alpha, t) => y[t] * alpha);
  return { ...machineOf(kernel, points, beta, solution.levels[0]), solution };
}

/** The largest ν that is feasible. */
export function maxNu({ y, weights }: TwoClasses): number {
  const C = boundsOf(y.length, 1, weights);
  return Math.min(1, (2 * lesserWeight(y, C)) / sum(C));
}

/**
 * ν-SVC (Eq. 6), scaled so that its margins lie at ±1. It then is the C-SVC of `equivalentC`, and throws if that
 * is above `maxC`.
 */
export function nuSvc(
  classes: TwoClasses,
  kernel: Kernel,
  nu: number,
  { maxC = MAX_EQUIVALENT_C, ...options }: SolverOptions & { maxC?: number } = {},
): Fit & { equivalentC: number } {
  checkNu(nu);
  const most = maxNu(classes);
  if (nu > most)
    throw new InputError(`nu is ${nu}, and classes of these sizes allow at most ${most}. Lower nu.`);
  const { points, y, weights } = classes;
  const C = boundsOf(y.length, 1, weights);
  const dual = { kernel, points, y, p: new Float64Array(y.length), C, fixedSum: true };
  const { tolerance: wanted = TOLERANCE } = options;

  // Dividing by a margin ρ below 1 magnifies the gap, so the solver goes on until the scaled gap is small too.
  // The first round need only be fine enough to tell whether there is a margin.
  let tolerance = Math.max(wanted, 0.1 / maxC);
  let start = filledTo((nu * sum(C)) / 2, y, C);
  let iterations = 0;
  for (;;) {
    const solution = solve({ ...dual, start }, { ...options, tolerance });
    const [positive, negative] = solution.levels;
    const rho = (negative - positive) / 2;
    iterations += solution.iterations;
    const isSettled = tolerance <= wanted * rho;
    if ((isSettled ? rho : Math.max(rho, 0) + tolerance) < 1 / maxC)
      throw new NoMarginError(`the classes overlap too much to leave a margin at nu = ${nu}. Raise nu.`);
    if (isSettled) {
      const beta = solution.alpha.map((alpha, t) => (y[t] * alpha) / rho);
      const machine = machineOf(kernel, points, beta, (positive + negative) / 2 / rho);
      return { ...machine, solution: { ...solution, iterations }, equivalentC: 1 / rho };
    }
    [start, tolerance] = [solution.alpha, Math.max(tolerance / 10, (wanted * rho) / 2)];
  }
}
