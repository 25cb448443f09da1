import { sum } from 'd3-array';
import type { Doubt, Points } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { moved, valuesOn, type Plane } from '../../../solvers/linear/plane.ts';
import type { Experience } from './baseline.ts';
import { profileOf, shiftFrom } from './shift.ts';
import { settleBias, settleTilt } from './valley.ts';

/** Fewer points than this place no plane and show no valley. */
export const MIN_POINTS = 10;

/** The steps of Algorithm 4.7 that a boundary takes. */
export interface Steps {
  shift: boolean;
  slide: boolean;
}

/** A reference as a boundary will meet it: the points that f0 gives to its two classes. */
export interface Trial {
  points: Points;
  /** 1 or -1 for the side on which each belongs, or 0 if it is truly of a third class. */
  sides: Int8Array;
  experience: Experience;
}

/** Lee's Algorithm 4.7, from step 6, for the points that lie on either side of one plane. */
export function adapt(
  baseline: Plane,
  experience: Experience,
  steps: Steps,
  points: Points,
): { plane: Plane; causes: Doubt['cause'][] } {
  const { profiles, furthestShift, reach, tilt, pivot } = experience;
  if (countOf(points) < MIN_POINTS) return { plane: baseline, causes: [] };
  const shift = steps.shift ? shiftFrom(profiles, profileOf(valuesOn(baseline, points))) : 0;
  const causes: Doubt['cause'][] = Math.abs(shift) > furthestShift + reach ? ['moved-far'] : [];
  const aligned = moved(baseline, shift);
  if (!steps.slide) return { plane: aligned, causes };
  const settled = settleBias(aligned, points, reach);
  if (!settled) return { plane: aligned, causes: [...causes, 'no-valley'] };
  const tilted = tilt && settleBias(settleTilt(settled, points, tilt, pivot), points, reach);
  return { plane: tilted ?? settled, causes };
}

/**
 * Not every gate is drawn in a valley, and a scatter of ungated events has no place to align. So a step is
 * dropped where it does the references clear harm: more than chance would explain.
 */
export function justifiedSteps(baseline: Plane, trials: readonly Trial[]): Steps {
  const errorsOf = (steps: Steps): number =>
    sum(trials, ({ points, sides, experience }) => {
      const { plane } = adapt(baseline, { ...experience, tilt: null }, steps, points);
      return sum(valuesOn(plane, points), (value, index) => Number(value * sides[index] < 0));
    });
  const candidates = [true, false].flatMap((shift) => [true, false].map((slide) => ({ shift, slide })));
  const errors = candidates.map(errorsOf);
  const fewest = Math.min(...errors);
  return candidates[errors.findIndex((count) => count <= fewest + 3 * Math.sqrt(fewest + 1))];
}
