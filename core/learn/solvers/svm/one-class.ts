import { bisectRight, pairs, quantileSorted, range, sum } from 'd3-array';
import { InputError } from '../../../errors.ts';
import type { Kernel } from '../../../kernels/svm.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import type { Fit } from './classify.ts';
import { boundsOf, checkNu, filledTo, type SolverOptions } from './dual.ts';
import { machineOf } from './machine.ts';
import { solve } from './smo.ts';

const MARKS_PER_SIDE = 5;

/**
 * The one-class SVM (Eq. 10). At most a share ν of the points have f below minus the tolerance. Counting
 * f < 0 takes in support vectors that lie on the boundary.
 */
export function oneClassSvm(
  { points, weights }: { points: Points; weights?: Float64Array },
  kernel: Kernel,
  nu: number,
  options?: SolverOptions,
): Fit {
  checkNu(nu);
  const count = countOf(points);
  const [y, C] = [new Int8Array(count).fill(1), boundsOf(count, 1, weights)];
  const start = filledTo(nu * sum(C), y, C);
  const solution = solve({ kernel, points, y, p: new Float64Array(count), C, start }, options);
  return { ...machineOf(kernel, points, solution.alpha, solution.levels[0]), solution };
}

/** The eleven marks of §8.3, from f on the training points: 0, and five quantiles on each side of it. */
export function marksOf(values: Float64Array): number[] {
  const sorted = Array.from(values.toSorted());
  const below = sorted.filter((f) => f < 0);
  const above = sorted.filter((f) => f >= 0);
  if (Math.min(below.length, above.length) < MARKS_PER_SIDE) {
    throw new InputError(
      `marks need ${MARKS_PER_SIDE} points on each side of the boundary. Use more points, or a nu nearer 0.5.`,
    );
  }
  return [
    ...range(MARKS_PER_SIDE).map((mark) => quantileSorted(below, mark / MARKS_PER_SIDE)!),
    0,
    ...range(MARKS_PER_SIDE).map((mark) => quantileSorted(above, (mark + 1) / MARKS_PER_SIDE)!),
  ];
}

/** 0, 0.1, …, 1 by the nearest mark. It ranks points as normal, and is not calibrated. */
export function normality(marks: readonly number[], values: Float64Array): Float64Array {
  const borders = pairs(marks, (low, high) => (low + high) / 2);
  return values.map((f) => (Number.isNaN(f) ? NaN : bisectRight(borders, f) / borders.length));
}
