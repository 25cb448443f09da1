// Two line-search methods: truncated Newton where there is a Hessian, and L-BFGS where there is none.
import { dot, norm, plus, times, type Vector } from '../../math/vector.ts';
import { recordSolve } from '../fit-notes.ts';

const CONJUGATE_STEPS = 25;
const HALVINGS = 20;
const MEMORY = 10;

export interface Slope {
  value: number;
  gradient: Vector;
}

export interface Curved extends Slope {
  /** The Hessian times a direction. */
  curve(direction: Vector): Vector;
}

export interface Effort {
  steps: number;
  /** Relative to the objective. */
  tolerance: number;
}

/** Follows the directions given, until a step gains less than the tolerance. */
function descend<Local extends Slope>(
  objective: (w: Vector) => Local,
  start: Vector,
  { steps, tolerance }: Effort,
  directionAt: (w: Vector, here: Local) => Vector,
): Vector {
  let w = start;
  let here = objective(start);
  let step = 0;
  for (; step < steps; step++) {
    const direction = directionAt(w, here);
    const slope = dot(direction, here.gradient);
    if (!(slope < 0)) break;
    let length = 1;
    let there = objective(plus(w, direction));
    for (let halving = 0; !(there.value <= here.value + 1e-4 * length * slope); halving++) {
      if (halving === HALVINGS) return w;
      there = objective(plus(w, direction, (length /= 2)));
    }
    const gain = here.value - there.value;
    [w, here] = [plus(w, direction, length), there];
    if (gain <= tolerance * here.value) break;
  }
  recordSolve(step < steps);
  return w;
}

function newtonDirection({ gradient, curve }: Curved): Vector {
  let solution = times(gradient, 0);
  let residual = times(gradient, -1);
  let direction = residual;
  let square = dot(residual, residual);
  const enough = square * 1e-3;
  for (let step = 0; step < CONJUGATE_STEPS && square > enough; step++) {
    const curved = curve(direction);
    const length = square / dot(direction, curved);
    if (!(length > 0 && length < Infinity)) break;
    [solution, residual] = [plus(solution, direction, length), plus(residual, curved, -length)];
    const next = dot(residual, residual);
    [direction, square] = [plus(residual, direction, next / square), next];
  }
  return solution;
}

export function truncatedNewton(objective: (w: Vector) => Curved, start: Vector, effort: Effort): Vector {
  return descend(objective, start, effort, (_, here) => newtonDirection(here));
}

export function quasiNewton(objective: (w: Vector) => Slope, start: Vector, effort: Effort): Vector {
  const history: { moved: Vector; turned: Vector; product: number }[] = [];
  let last: { w: Vector; gradient: Vector } | undefined;
  return descend(objective, start, effort, (w, { gradient }) => {
    if (last) {
      const moved = plus(w, last.w, -1);
      const turned = plus(gradient, last.gradient, -1);
      const product = dot(moved, turned);
      // The objective need not be convex, and only upward curves keep the direction downhill.
      if (product > 1e-10 * norm(moved) * norm(turned)) history.unshift({ moved, turned, product });
      history.splice(MEMORY);
    }
    last = { w, gradient };
    if (history.length === 0) return times(gradient, -Math.max(0.1 * norm(w), 0.1) / (norm(gradient) || 1));
    let direction = times(gradient, -1);
    const shares = history.map(({ moved, turned, product }) => {
      const share = dot(moved, direction) / product;
      direction = plus(direction, turned, -share);
      return share;
    });
    direction = times(direction, history[0].product / dot(history[0].turned, history[0].turned));
    return history.reduceRight(
      (own, { moved, turned, product }, age) => plus(own, moved, shares[age] - dot(turned, own) / product),
      direction,
    );
  });
}
