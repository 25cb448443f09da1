// A first-order solver for small semidefinite programs. Each step costs one eigendecomposition.
// `M ⪰ DDᵀ` is the same as `[[M, D], [Dᵀ, I]] ⪰ 0`, so such a pair is one matrix with a fixed corner.
import { dot } from '../../../math/vector.ts';
import { matrixOf, ontoCone } from './cone.ts';
import { type Constraints, polyhedronOf } from './constraints.ts';

/** The last steps are averaged, since they zigzag where the objective has a kink. */
const AVERAGED = 0.25;

/**
 * A convex function, which is asked about semidefinite matrices only. The gradient is symmetric: a term `c * X[i][j]`
 * puts `c / 2` on each side of the diagonal.
 */
export type Objective = (matrix: Float64Array) => { value: number; gradient: Float64Array };

export interface SdpOptions {
  steps?: number;
  /** How far the first step moves a typical entry. */
  stride?: number;
  /** The violation at which the result needs no more mending. */
  tolerance?: number;
  /** The identity, if there is none. */
  start?: Float64Array;
}

export interface SdpSolution {
  /** It is semidefinite. */
  matrix: Float64Array;
  value: number;
  /** Of the linear constraints. It stays above the tolerance if they cannot be met, or the steps were too few. */
  violation: number;
}

function squaredChange(now: Float64Array, before: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < now.length; at++) sum += (now[at] - before[at]) ** 2;
  return sum;
}

/** Minimises over the semidefinite matrices that meet the constraints, by Davis and Yin's splitting. */
export function solveSdp(
  objective: Objective,
  constraints: Constraints,
  options: SdpOptions = {},
): SdpSolution {
  const { size } = constraints;
  const { steps = 200, stride = 0.3, tolerance = 1e-3 } = options;
  let polyhedron = polyhedronOf(constraints);
  let matrix = ontoCone(options.start ?? matrixOf(size, (row, column) => Number(row === column)));
  /** What the cone last took off the matrix. */
  const push = new Float64Array(size * size);

  function advance(move?: Float64Array, rate = 0): void {
    const next = new Float64Array(push.length);
    for (let at = 0; at < next.length; at++) next[at] = matrix[at] - push[at] - (move ? rate * move[at] : 0);
    const allowed = polyhedron.nearest(next);
    for (let at = 0; at < next.length; at++) next[at] = allowed[at] + push[at];
    matrix = ontoCone(next);
    for (let at = 0; at < next.length; at++) push[at] = next[at] - matrix[at];
  }

  const mean = new Float64Array(size * size);
  const averaged = Math.ceil(AVERAGED * steps);
  let before: Float64Array = new Float64Array(size * size);
  let unrest = 0;
  for (let step = 0; step < steps; step++) {
    const { gradient } = objective(matrix);
    // The rate falls only as far as the gradient changes: not at all for a linear objective.
    const grown = unrest + squaredChange(gradient, before);
    if (grown > unrest) for (let at = 0; at < push.length; at++) push[at] *= Math.sqrt(unrest / grown);
    [unrest, before] = [grown, gradient.slice()];
    advance(gradient, unrest > 0 ? (stride * size) / Math.sqrt(unrest) : 0);
    if (step >= steps - averaged) for (let at = 0; at < mean.length; at++) mean[at] += matrix[at] / averaged;
  }

  [matrix, polyhedron] = [mean, polyhedronOf(constraints)];
  push.fill(0);
  for (let step = 0; step < steps && polyhedron.violation(matrix) > tolerance; step++) advance();
  return { matrix, value: objective(matrix).value, violation: polyhedron.violation(matrix) };
}

export function linearObjective(gradient: Float64Array): Objective {
  return (matrix) => ({ value: dot(gradient, matrix), gradient });
}
