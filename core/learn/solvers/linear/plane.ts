import * as z from 'zod';
import { project } from '../../../kernels/columns.ts';
import { dot, norm, plus, times, type Vector } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';

/** f(x) = <w, x> + b. */
export interface Plane {
  w: Vector;
  b: number;
}

export function planeSchema(features: number): z.ZodType<Plane> {
  return z.object({ w: z.array(z.number()).length(features), b: z.number() });
}

/** Below this, w is rounding noise: the plane says the same of every point. */
const FLAT = 1e-6;

/** The same plane with f as a distance. One that has no direction keeps only its verdict. */
export function normalised({ w, b }: Plane): Plane {
  const length = norm(w);
  return length < FLAT ? { w: times(w, 0), b: Math.sign(b) } : { w: times(w, 1 / length), b: b / length };
}

export function valuesOn({ w, b }: Plane, points: Points): Float64Array {
  return project(points, w, b);
}

/** Moves a normalised plane along its normal. */
export function moved({ w, b }: Plane, distance: number): Plane {
  return { w, b: b - distance };
}

/** The point of a normalised plane that is nearest to `point`. */
export function footOn({ w, b }: Plane, point: Vector): Vector {
  return plus(point, w, -(dot(w, point) + b));
}
