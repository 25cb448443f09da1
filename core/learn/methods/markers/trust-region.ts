// Newton's method in a trust region, for objectives that need not be convex, with Coleman and Li's scaling at bounds.
import { range } from 'd3-array';
import { principalAxes, type Rows, solvePositiveDefinite } from '../../../math/matrix.ts';
import { dot, norm, plus, times, type Vector } from '../../../math/vector.ts';
import { recordSolve } from '../../fit-notes.ts';
import type { Effort } from '../../solvers/minimise.ts';

const FIRST_RADIUS = 0.25;
const LEAST_RADIUS = 1e-7;
/** One step leaves a bounded variable at least this share of itself, since one that reaches 0 stays there. */
const LEAST_KEPT = 0.1;
const AT_BOUND = 1e-3;

export interface Derivatives {
  gradient: Vector;
  hessian: Rows;
}

export interface Local {
  value: number;
  /** Asked for only where a step is accepted. */
  derivatives(): Derivatives;
}

/** The quadratic model on the variables that are free, each in units that shrink as it nears its bound. */
function scaledModel(
  { gradient, hessian }: Derivatives,
  x: Vector,
  free: number[],
  isBounded: (k: number) => boolean,
): Derivatives & { units: Vector } {
  const isFalling = free.map((k) => isBounded(k) && gradient[k] > 0);
  const units = free.map((k, j) => (isFalling[j] ? Math.sqrt(x[k]) : 1));
  return {
    units,
    gradient: free.map((k, j) => units[j] * gradient[k]),
    hessian: free.map((k, j) =>
      free.map((l, m) => units[j] * units[m] * hessian[k][l] + (j === m && isFalling[j] ? gradient[k] : 0)),
    ),
  };
}

/** Raises the shift of the Hessian until it is positive definite and its step lies within the radius. */
function stepWithin({ gradient, hessian }: Derivatives, radius: number, from: number): [Vector, number] {
  const downhill = gradient.map((slope) => [-slope]);
  for (let shift = Math.max(from, 1e-8); Number.isFinite(shift); shift *= 3) {
    const shifted = hessian.map((row, j) => row.with(j, row[j] + shift));
    const step = solvePositiveDefinite(shifted, downhill)?.flat();
    if (step && norm(step) <= radius) return [step, shift];
  }
  throw new RangeError('the objective has no finite derivatives');
}

function gainOf({ gradient, hessian }: Derivatives, step: Vector): number {
  const curved = hessian.map((row) => dot(row, step));
  return -dot(gradient, step) - dot(curved, step) / 2;
}

/** At a saddle the gradient is silent, and only the lowest curvature shows the way down. */
function stepFromSaddle(model: Derivatives, radius: number): Vector {
  const { vector } = principalAxes(model.hessian).at(-1)!;
  return times(vector, dot(vector, model.gradient) > 0 ? -radius : radius);
}

/** The variables from `firstBounded` on stay at or above 0. */
export function minimiseInRegion(
  objective: (x: Vector) => Local,
  start: Vector,
  firstBounded: number,
  { steps, tolerance }: Effort,
): Vector {
  const isBounded = (k: number): boolean => k >= firstBounded;
  let x = start;
  let here = objective(start);
  let radius = FIRST_RADIUS;
  let shift = 0;
  let derivatives: Derivatives | undefined;
  let turn = 0;
  for (; turn < steps && radius > LEAST_RADIUS; turn++) {
    const from = x;
    const free = range(x.length).filter((k) => !isBounded(k) || from[k] > 0);
    if (free.length === 0) break;
    derivatives ??= here.derivatives();
    const model = scaledModel(derivatives, x, free, isBounded);
    const enough = tolerance * (1 + Math.abs(here.value));
    let step: Vector;
    [step, shift] = stepWithin(model, radius, shift / 9);
    if (gainOf(model, step) <= enough) step = stepFromSaddle(model, radius);
    if (gainOf(model, step) <= enough) break;

    const next = x.slice();
    free.forEach((k, j) => {
      next[k] += model.units[j] * step[j];
      if (isBounded(k)) next[k] = Math.max(next[k], LEAST_KEPT * from[k]);
      if (isBounded(k) && next[k] < Math.min(from[k], AT_BOUND)) next[k] = 0;
    });
    const there = objective(next);
    const promised = gainOf(derivatives, plus(next, x, -1));
    const gain = here.value - there.value;
    if (!(gain > Math.max(0, promised / 4))) radius = norm(step) / 4;
    else if (gain > 0.75 * promised) radius = Math.max(radius, 2 * norm(step));
    if (gain > 0) [x, here, derivatives] = [next, there, undefined];
  }
  recordSolve(turn < steps);
  return x;
}
