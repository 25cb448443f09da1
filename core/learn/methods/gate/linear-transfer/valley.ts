import { range, sum } from 'd3-array';
import { histogram, project, summarise } from '../../../../kernels/columns.ts';
import { smooth } from '../../../../math/smooth.ts';
import { dot, plus, type Vector } from '../../../../math/vector.ts';
import type { Points } from '../../../method.ts';
import { footOn, moved, normalised, valuesOn, type Plane } from '../../../solvers/linear/plane.ts';

/** Δ: a point this near a plane is inside its margin. In units of the references' spread, as is the step. */
const MARGIN = 0.05;
const STEP = 0.01;
/** Valleys are where events are few, and there Silverman's width leaves ripples to get caught in. */
const OVERSMOOTHING = 2;
const TILTS = range(-50, 51).map((step) => step / 100);

/** Lee's Algorithm 4.5, which is Silverman's rule. */
function bandwidth(deviation: number, count: number): number {
  return 0.9 * deviation * count ** -0.2 || 0;
}

/** Walks downhill from `start`. Null if the slope goes on for more than `reach` steps. */
function descend(heights: Float64Array, start: number, reach: number): number | null {
  const direction = heights[start - 1] < heights[start + 1] ? -1 : 1;
  let at = start;
  while (heights[at + direction] < heights[at]) {
    if (Math.abs(at - start) >= reach) return null;
    at += direction;
  }
  return at;
}

/**
 * Lee's Algorithm 4.4: slides the plane into the nearest valley, if there is one within `reach`.
 * A regular grid takes the place of the sorted points, which makes the cost linear.
 */
export function settleBias(plane: Plane, points: Points, reach: number): Plane | null {
  const values = valuesOn(plane, points);
  const h = Math.min(1, OVERSMOOTHING * bandwidth(summarise(values).deviation, values.length));
  const half = Math.ceil((reach + MARGIN + 4 * h) / STEP) + 3;
  const edge = (half + 0.5) * STEP;
  const bins = histogram({ values, min: -edge, max: edge, bins: 2 * half + 1 });
  const steps = Math.round(MARGIN / STEP);
  const inMargin = Array.from(bins, (_, bin) =>
    sum(bins.subarray(Math.max(1, bin - steps), Math.min(2 * half, bin + steps + 1))),
  );
  const valley = descend(smooth(inMargin, h / STEP), half, reach / STEP);
  return valley === null ? null : moved(plane, (valley - half) * STEP);
}

/**
 * Lee's Algorithm 4.6: tilts the plane towards `direction`, into the nearest valley. It turns about the point
 * nearest to `pivot`, since turning about the origin would also slide it.
 */
export function settleTilt(plane: Plane, points: Points, direction: Vector, pivot: Vector): Plane {
  const hinge = footOn(plane, pivot);
  const across = valuesOn(plane, points);
  const along = project(points, direction, -dot(direction, hinge));
  const limits = TILTS.map((a) => MARGIN * Math.hypot(1, a));
  const inMargin = TILTS.map(() => 0);
  across.forEach((distance, index) => {
    if (Math.abs(distance) > 0.5 * Math.abs(along[index]) + limits[0]) return;
    for (let k = 0; k < TILTS.length; k++)
      if (Math.abs(distance + TILTS[k] * along[index]) < limits[k]) inMargin[k]++;
  });

  const count = sum(inMargin);
  const mean = dot(inMargin, TILTS) / count;
  const deviation = Math.sqrt(sum(TILTS, (a, k) => inMargin[k] * (a - mean) ** 2) / (count - 1));
  const level = TILTS.indexOf(0);
  const valley = descend(
    smooth(inMargin, bandwidth(deviation, count) / (TILTS[1] - TILTS[0])),
    level,
    level - 1,
  );
  const w = plus(plane.w, direction, TILTS[valley ?? level]);
  return normalised({ w, b: -dot(w, hinge) });
}
