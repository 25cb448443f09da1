// The linear C-SVC, min ½|w|² + C Σ max(0, 1 - y f(x)), solved in the primal. With few features and many points,
// Newton's method on a hinge whose corner is rounded less and less needs a few dozen passes (Chapelle, 2007).
import { solvePositiveDefinite } from '../../../math/matrix.ts';
import { evenlySpaced } from '../../../math/random.ts';
import { dot, plus, type Vector } from '../../../math/vector.ts';
import { recordSolve } from '../../fit-notes.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import type { Plane } from './plane.ts';

/** The widths over which the hinge's corner is rounded. */
const ROUNDINGS = [1, 0.1, 0.01, 0.001];
const MAX_STEPS = 60;
/** Of a larger class, this many points stand for the rest. */
const MAX_CLASS_POINTS = 20_000;

/** Each row is y[x, 1], so that its product with u = [w, b] is the point's margin. */
interface Problem {
  rows: Float64Array;
  costs: Float64Array;
  width: number;
}

function problemOf(positive: Points, negative: Points, C: number): Problem {
  const width = positive.length + 1;
  const sides = [positive, negative].map((points) => ({
    points,
    taken: evenlySpaced(countOf(points), MAX_CLASS_POINTS),
  }));
  const costs = new Float64Array(sides[0].taken.length + sides[1].taken.length);
  const rows = new Float64Array(costs.length * width);
  let row = 0;
  sides.forEach(({ points, taken }, side) => {
    const y = side === 0 ? 1 : -1;
    for (const index of taken) {
      for (let k = 0; k < width - 1; k++) rows[row * width + k] = y * points[k][index];
      rows[row * width + width - 1] = y;
      costs[row++] = (C * countOf(points)) / taken.length;
    }
  });
  return { rows, costs, width };
}

function productsWith({ rows, costs, width }: Problem, u: Vector): Float64Array {
  const products = new Float64Array(costs.length);
  for (let row = 0; row < costs.length; row++) {
    let sum = 0;
    for (let k = 0; k < width; k++) sum += rows[row * width + k] * u[k];
    products[row] = sum;
  }
  return products;
}

const withoutBias = (u: Vector): Vector => [...u.slice(0, -1), 0];

/** Minus the slope of the rounded hinge: 1 well inside the margin, 0 outside it. */
function pull(margin: number, rounding: number): number {
  return Math.min(1, Math.max(0, (1 - margin) / rounding + 0.5));
}

function newtonStep(
  { rows, costs, width }: Problem,
  u: Vector,
  margins: Float64Array,
  rounding: number,
): { step: Vector; gain: number } {
  const gradient = withoutBias(u);
  const curvature = new Float64Array(width * width);
  for (let row = 0; row < costs.length; row++) {
    const share = pull(margins[row], rounding);
    if (share === 0) continue;
    const at = row * width;
    for (let k = 0; k < width; k++) gradient[k] -= costs[row] * share * rows[at + k];
    if (share === 1) continue;
    for (let j = 0; j < width; j++) {
      const factor = (costs[row] / rounding) * rows[at + j];
      for (let k = 0; k <= j; k++) curvature[j * width + k] += factor * rows[at + k];
    }
  }
  // The bias has no penalty. Giving it curvature anyway changes the path, and not the minimum.
  const hessian = u.map((_, j) =>
    u.map((__, k) => curvature[Math.max(j, k) * width + Math.min(j, k)] + (j === k ? 1 : 0)),
  );
  const step = (
    solvePositiveDefinite(
      hessian,
      gradient.map((value) => [-value]),
    ) ?? u.map(() => [0])
  ).flat();
  return { step, gain: -dot(gradient, step) };
}

/** How far along `step` the objective is least. Its slope is piecewise linear, so Newton's method lands on it. */
function lineSearch(
  problem: Problem,
  u: Vector,
  step: Vector,
  margins: Float64Array,
  rounding: number,
  gain: number,
): number {
  const { costs } = problem;
  const rates = productsWith(problem, step);
  const direction = withoutBias(step);
  let low = 0;
  let high = Infinity;
  let length = 1;
  for (let trial = 0; trial < 40; trial++) {
    let curvature = dot(direction, direction);
    let slope = dot(u, direction) + length * curvature;
    for (let row = 0; row < costs.length; row++) {
      const share = pull(margins[row] + length * rates[row], rounding);
      slope -= costs[row] * share * rates[row];
      if (share > 0 && share < 1) curvature += (costs[row] * rates[row] ** 2) / rounding;
    }
    if (Math.abs(slope) < 1e-3 * gain) break;
    if (slope < 0) low = length;
    else high = length;
    const next = length - slope / curvature;
    length = next > low && next < high ? next : Math.min(2 * length, (low + high) / 2);
  }
  return length;
}

function minimise(problem: Problem, start: Vector, rounding: number): Vector {
  let u = start;
  let count = 0;
  for (; count < MAX_STEPS; count++) {
    const margins = productsWith(problem, u);
    const { step, gain } = newtonStep(problem, u, margins, rounding);
    if (gain < 1e-4 * rounding) break;
    u = plus(u, step, lineSearch(problem, u, step, margins, rounding, gain));
  }
  recordSolve(count < MAX_STEPS);
  return u;
}

function subproblem({ rows, costs, width }: Problem, kept: Uint8Array): Problem {
  const keptCosts = costs.filter((_, row) => kept[row]);
  const keptRows = new Float64Array(keptCosts.length * width);
  for (let row = 0, next = 0; row < costs.length; row++) {
    if (kept[row]) for (let k = 0; k < width; k++) keptRows[next++] = rows[row * width + k];
  }
  return { rows: keptRows, costs: keptCosts, width };
}

/** The plane is positive on the side of `positive`. */
export function linearSvm(positive: Points, negative: Points, C: number): Plane {
  const problem = problemOf(positive, negative, C);
  let u: Vector = Array.from({ length: problem.width }, () => 0);
  for (const rounding of ROUNDINGS) {
    // Points far outside the margin pull on nothing, and are left out until they come near.
    const near = new Uint8Array(problem.costs.length);
    let margins = productsWith(problem, u);
    do {
      margins.forEach((margin, row) => (near[row] |= Number(margin < 2)));
      u = minimise(subproblem(problem, near), u, rounding);
      margins = productsWith(problem, u);
    } while (margins.some((margin, row) => !near[row] && pull(margin, rounding) > 0));
  }
  return { w: u.slice(0, -1), b: u.at(-1)! };
}
