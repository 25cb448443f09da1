import type { Dimension } from '../../../cytometry/dimension.ts';
import type { DrawnShape } from '../../../cytometry/gates/gate.ts';
import { warped } from '../../../cytometry/gates/geometry.ts';
import { applyShape } from '../../../cytometry/gates/membership.ts';
import { type Bitset, intersect, size } from '../../../kernels/bitset.ts';
import { type CanvasAxis, movedOn } from './canvas.ts';

/** A small move of a gate, in canvas widths. */
const NUDGE = 0.015;

/** The events from which a gate chooses, in one sample. */
export interface ParentView {
  parent: Bitset;
  valuesOf(dimension: Dimension): Float64Array;
}

/** The events of each population that the shape makes. */
export function within({ parent, valuesOf }: ParentView, shape: DrawnShape): Bitset[] {
  return applyShape(shape, parent, shape.dimensions.map(valuesOf));
}

/** 1 - F1. */
export function disagreement(a: Bitset, b: Bitset): number {
  return 1 - (2 * size(intersect(a.slice(), b))) / (size(a) + size(b)) || 0;
}

/** The shape, with `move` applied to its places on the canvas. */
export function moved(
  axes: readonly CanvasAxis[],
  shape: DrawnShape,
  move: (place: number, axis: number) => number,
): DrawnShape {
  return warped(shape, (value, axis) =>
    movedOn(axes[axis], shape.dimensions[axis].scale, value, (place) => move(place, axis)),
  );
}

export function nudged(
  axes: readonly CanvasAxis[],
  shape: DrawnShape,
  moving: number,
  step: number,
): DrawnShape {
  return moved(axes, shape, (place, axis) => (axis === moving ? place + step : place));
}

/** For each population, how much it changes as the gate is moved a little from side to side, on the worst axis. */
export function crowdingOf(view: ParentView, axes: readonly CanvasAxis[], shape: DrawnShape): number[] {
  const changes = axes.map((_, axis) => {
    const [before, after] = [-NUDGE, NUDGE].map((step) => within(view, nudged(axes, shape, axis, step)));
    return before.map((set, index) => disagreement(set, after[index]));
  });
  return changes[0].map((_, index) => Math.max(...changes.map((change) => change[index])));
}
