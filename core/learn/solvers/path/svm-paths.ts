// Wang's doubly regularised SVM: `Σ hinge(y f) + l2/2 |w|² + l1 |w|₁`.
import type { Points } from '../../method.ts';
import type { Plane } from '../linear/plane.ts';
import {
  marginCosts,
  marginProblem,
  pathOverL1,
  planeBetween,
  planeOf,
  type L1Kink,
  type PathOptions,
} from './elastic-net.ts';
import { tracePath } from './trace.ts';

export const DEFAULT_DELTA = 2;

// Wang's hybrid huberised SVM: `Σ loss(y f) + l2/2 |w|² + l1 |w|₁`, where the hinge is rounded over a width of delta.

/** Every kink over l1, for `planeAtL1`. `y` is +1 or -1. Their number grows with the points, so keep to a few thousand. */
export function hhsvmPath(
  points: Points,
  y: ArrayLike<number>,
  l2: number,
  { delta = DEFAULT_DELTA, ...options }: Omit<PathOptions, 'costs'> & { delta?: number } = {},
): L1Kink[] {
  return pathOverL1(points, y, l2, delta, options);
}

export interface L2Kink {
  l2: number;
  plane: Plane;
}

/** Every kink over l1, for `planeAtL1`. `y` is +1 or -1. At l2 = 0 it is the L1 SVM. */
export function drsvmPath(
  points: Points,
  y: ArrayLike<number>,
  l2: number,
  options: PathOptions = {},
): L1Kink[] {
  return pathOverL1(points, y, l2, 0, options);
}

/** Every kink as l2 falls from `highest` to `lowest`, which is above 0. The planes are linear in 1/l2 between them. */
export function drsvmPathOverL2(
  points: Points,
  y: ArrayLike<number>,
  l1: number,
  [highest, lowest]: readonly [number, number],
): L2Kink[] {
  // Divided by l2, the objective has a fixed ridge and costs that grow evenly with 1/l2.
  const problem = marginProblem(points, y, 1, 0);
  const [from, to] = [highest, lowest].map((l2) => marginCosts(problem, l1 / l2, () => 1 / l2));
  return Array.from(tracePath(problem, from, to), (kink) => ({
    l2: 1 / ((1 - kink.at) / highest + kink.at / lowest),
    plane: planeOf(kink),
  }));
}

export function planeAtL2(path: readonly L2Kink[], l2: number): Plane {
  return planeBetween(path, (kink) => 1 / kink.l2, 1 / l2);
}
