// Where values fall on a plot. Pixels count from the top left of the area that holds the events.
import type { Dimension } from '../../core/cytometry/dimension.ts';
import { type PlotArea, type Point, type Ruler, rulersOn } from '../../core/cytometry/rulers.ts';
import { clamp } from '../../core/math/vector.ts';
import type { Group } from '../../core/session/records.ts';
import { axisKey, type ScaledAxis } from '../state/axes.ts';
import { WHOLE, type Zoom } from '../state/store.ts';

export { type Point, type Ruler, rulerOf } from '../../core/cytometry/rulers.ts';

export interface Frame extends PlotArea {
  group: Group;
  /** A small plot has fewer labels. */
  small: boolean;
}

export function frameOf(
  group: Group,
  x: ScaledAxis,
  y: ScaledAxis | null,
  width: number,
  { height = width, zoom = WHOLE } = {},
): Frame {
  return { group, x, y, width, height, zoom, small: width < 280 };
}

export function marginsOf({ small }: Pick<Frame, 'small'>): {
  left: number;
  right: number;
  top: number;
  bottom: number;
} {
  return small ? { left: 46, right: 10, top: 6, bottom: 36 } : { left: 74, right: 18, top: 12, bottom: 58 };
}

/** A ruler for each dimension, or null unless the plot shows them all. */
export function rulersOf(frame: Frame, dimensions: readonly Dimension[]): Ruler[] | null {
  return rulersOn(frame, dimensions, (axis) => axisKey(frame.group, axis));
}

/** Zooms about a point given in fractions of the plot, and stays on the scale. */
export function zoomed({ x, y, span }: Zoom, factor: number, [across, up]: Point = [0.5, 0.5]): Zoom {
  const next = clamp(span / factor, 1 / 64, 1);
  return panned({ x: x + across * (span - next), y: y + up * (span - next), span: next }, 0, 0);
}

/** By fractions of the plot. */
export function panned({ x, y, span }: Zoom, across: number, up: number): Zoom {
  return { x: clamp(x + across * span, 0, 1 - span), y: clamp(y + up * span, 0, 1 - span), span };
}
