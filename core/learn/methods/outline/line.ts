// A shift and a stretch of one axis.
import { sum } from 'd3-array';
import { clamp } from '../../../math/vector.ts';
import type { Component } from './mixture.ts';

/** The standard deviation that is expected of a shift, in plot widths, and of a stretch. */
const USUAL_SHIFT = 0.08;
const USUAL_STRETCH = 0.2;

/** `value + shift + stretch * (value - pivot)`. */
export interface Line {
  pivot: number;
  shift: number;
  stretch: number;
  /** The stretch holds this far from the pivot. Beyond it there are too few points to say. */
  reach: number;
}

export const STILL: Line = { pivot: 0, shift: 0, stretch: 0, reach: 0 };

export function along({ pivot, shift, stretch, reach }: Line, value: number): number {
  return value + shift + stretch * clamp(value - pivot, -reach, reach);
}

/** Minus the logarithm of its prior density. */
export function surpriseOf({ shift, stretch }: Line): number {
  return ((shift / USUAL_SHIFT) ** 2 + (stretch / USUAL_STRETCH) ** 2) / 2;
}

/** Weighted least squares, from the components' means and widths to those of the `evidence` points that they took. */
export function fitLine(
  mixture: readonly Component[],
  taken: readonly Component[],
  axis: number,
  evidence: number,
  widening: number,
): Line {
  const parts = mixture.flatMap(({ mean, covariance, spare }, k) => {
    const variance = covariance[axis];
    const { weight: share } = taken[k];
    return spare
      ? []
      : {
          place: mean[axis],
          variance,
          share,
          move: taken[k].mean[axis] - mean[axis],
          growth: Math.sqrt(Math.max(0, taken[k].covariance[axis] - widening) / variance) - 1,
          // The precisions of those two estimates.
          ofMove: (evidence * share) / (variance + widening),
          ofGrowth: 2 * evidence * share * (variance / (variance + widening)) ** 2,
        };
  });
  const precision = sum(parts, ({ ofMove }) => ofMove);
  const pivot = sum(parts, ({ ofMove, place }) => ofMove * place) / precision || 0;
  const stretch =
    sum(parts, (part) => part.ofMove * (part.place - pivot) * part.move + part.ofGrowth * part.growth) /
    (sum(parts, (part) => part.ofMove * (part.place - pivot) ** 2 + part.ofGrowth) + USUAL_STRETCH ** -2);
  return {
    pivot,
    reach:
      3 * Math.sqrt(sum(parts, ({ share, place, variance }) => share * ((place - pivot) ** 2 + variance))),
    shift: sum(parts, ({ ofMove, move }) => ofMove * move) / (precision + USUAL_SHIFT ** -2),
    stretch: clamp(stretch, -0.5, 1),
  };
}
