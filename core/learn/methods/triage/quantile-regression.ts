// Minimises `mean ρ(z - bias - w·x) + l1 |w|₁ + l2 |w|²`, where ρ is the check loss at a level.
import { max, range, sort } from 'd3-array';
import { clamp, dot } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import type { Plane } from '../../solvers/linear/plane.ts';
import type { Effort } from '../../solvers/minimise.ts';

/** The weight of the squared gap in the augmented Lagrangian, for targets of a spread near 1. */
const STIFFNESS = 0.8;

interface QuantileFit extends Plane {
  /** The slope of each row's loss, from `level - 1` to `level`. */
  slopes: Float64Array;
}

export interface QuantilePath {
  /** The least l1 at which every weight is 0. */
  highest: number;
  /** Each call starts from the solution before. */
  solve(l1: number): QuantileFit;
}

/**
 * The method of multipliers, with one sweep of coordinate descent between updates. Unlike a smoothed loss, it tends to
 * the exact solution. The tolerance is on the conditions of optimality.
 */
export function quantilePath(
  points: Points,
  targets: Float64Array,
  level: number,
  l2: number,
  { steps, tolerance }: Effort,
): QuantilePath {
  const count = targets.length;
  const order = sort(range(count), (row) => targets[row]);
  const slopes = new Float64Array(count);
  order.forEach((row, rank) => (slopes[row] = clamp(rank + 1 - count * level, 0, 1) + level - 1));
  let bias = targets[order[Math.floor(count * level)]];
  const w = points.map(() => 0);
  // The loss is charged on `spared`, which the residuals come to equal. `pulls` are the slopes plus the gap's force.
  const spared = targets.map((target) => target - bias);
  const pulls = slopes.slice();
  const active: { j: number; curvature: number }[] = [];
  const isActive = new Uint8Array(points.length);

  /** It returns the largest force that it found unbalanced. */
  function sweep(l1: number): number {
    let worst = 0;
    for (const { j, curvature } of active) {
      const column = points[j];
      let pull = 0;
      for (let row = 0; row < count; row++) pull += column[row] * pulls[row];
      pull = pull / count + curvature * w[j];
      const change = (Math.sign(pull) * Math.max(0, Math.abs(pull) - l1)) / (curvature + 2 * l2) - w[j];
      if (change === 0) continue;
      w[j] += change;
      worst = Math.max(worst, Math.abs(change) * curvature);
      for (let row = 0; row < count; row++) pulls[row] -= STIFFNESS * change * column[row];
    }
    let shift = 0;
    for (let row = 0; row < count; row++) shift += pulls[row] / count;
    bias += shift / STIFFNESS;
    for (let row = 0; row < count; row++) {
      const gap = (pulls[row] - shift - slopes[row]) / STIFFNESS;
      const aim = spared[row] + gap + slopes[row] / STIFFNESS;
      const slope = clamp(STIFFNESS * aim, level - 1, level);
      worst = Math.max(worst, Math.abs(slope - slopes[row]));
      spared[row] = aim - slope / STIFFNESS;
      pulls[row] = 2 * slope - slopes[row];
      slopes[row] = slope;
    }
    return Math.max(worst, Math.abs(shift));
  }

  /** Takes in the features whose weight cannot stay at 0, and says whether there were any. */
  function admits(l1: number): boolean {
    const before = active.length;
    points.forEach((column, j) => {
      if (isActive[j] || Math.abs(dot(column, slopes)) / count <= l1) return;
      isActive[j] = 1;
      active.push({ j, curvature: (STIFFNESS * dot(column, column)) / count });
    });
    return active.length > before;
  }

  return {
    highest: max(points, (column) => Math.abs(dot(column, slopes)) / count) ?? 0,
    solve(l1) {
      do for (let step = 0; step < steps; step++) if (sweep(l1) <= tolerance) break;
      while (admits(l1));
      return { w: [...w], b: bias, slopes: slopes.slice() };
    },
  };
}
