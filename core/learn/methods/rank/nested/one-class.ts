// The one-class SVM at many density levels, nested (5.12 to 5.14) or not (5.5).
import { median, range } from 'd3-array';
import { nearest } from '../../../../kernels/neighbours.ts';
import type { Points } from '../../../method.ts';
import { countOf, thinnedTo } from '../../../points.ts';
import { type Family, familyOf, gammaOf } from './family.ts';
import { largestLambda, logSteps, meanDistance } from './grids.ts';
import { type Accuracy, type Dual, solveDual } from './solver.ts';

export const DENSITY_LEVELS = 11;
const LOWEST_LEVEL = 1e-6;
const QUICK_POINTS = 500;

export interface DensitySettings {
  bandwidth: number;
  levels: number;
  /** Even steps are the thesis's. Logarithmic ones put most levels among the sparse points. */
  spacing: 'even' | 'log';
  nested: boolean;
}

export function fitOneClass(
  points: Points,
  { bandwidth, levels: steps, spacing, nested }: DensitySettings,
  { tolerance, stepsPerPoint }: Accuracy = { tolerance: 1e-3, stepsPerPoint: 30 },
): Family {
  const count = countOf(points);
  const weights = new Float64Array(count).fill(1 / count);
  const top = largestLambda(points, weights, bandwidth);
  // Under 1/N no bound can hold, so lower levels would all be the same set.
  const marks =
    spacing === 'even'
      ? range(steps).map((m) => LOWEST_LEVEL + (top - LOWEST_LEVEL) * (1 - m / (steps - 1)))
      : logSteps(top, 0.5 / count, steps);
  const levels = marks.map((lambda) => ({ lambda, positiveCost: 1, negativeCost: 0 }));
  const dual: Dual = {
    points,
    y: new Int8Array(count).fill(1),
    weights,
    gamma: gammaOf(bandwidth),
    levels,
    nested,
  };
  // The wider the kernel, the less the decision function varies, and the finer it must be known.
  const accuracy = { tolerance: tolerance * Math.max(1 - top, 1e-3), stepsPerPoint };
  return familyOf(dual, solveDual(dual, accuracy), { bandwidth, threshold: 1, marks });
}

/** Wide enough that the usual point has about √N others within reach. */
function neighbourlyBandwidth(points: Points): number {
  const count = Math.ceil(Math.sqrt(countOf(points)));
  const { distances } = nearest({ columns: points }, { columns: points }, { count });
  return median(distances.filter((_, place) => place % count === count - 1)) || meanDistance(points);
}

/** A nested one-class SVM of a few hundred points, with no search. The default bandwidth follows the points' own scale. */
export function quickNestedOneClass(all: Points, bandwidth?: number): Family {
  if (countOf(all) === 0) throw new RangeError('a one-class SVM needs at least one point');
  const points = thinnedTo(all, QUICK_POINTS);
  return fitOneClass(points, {
    bandwidth: bandwidth ?? neighbourlyBandwidth(points),
    levels: DENSITY_LEVELS,
    spacing: 'even',
    nested: true,
  });
}
