// Where values fall on a plot. Pixels count from the top left of the area that holds the events.
import type { Dimension } from '../../core/cytometry/dimension.ts';
import { transformOf } from '../../core/cytometry/scales/transform.ts';
import { clamp } from '../../core/math/vector.ts';
import type { Group } from '../../core/session/records.ts';
import { axisKey, type ScaledAxis } from '../state/axes.ts';
import { WHOLE, type Zoom } from '../state/store.ts';

export type Point = [x: number, y: number];

export interface Frame {
  group: Group;
  x: ScaledAxis;
  /** Null for a histogram. */
  y: ScaledAxis | null;
  width: number;
  height: number;
  zoom: Zoom;
  /** A small plot has fewer labels. */
  small: boolean;
}

/** Far enough outside a plot to stand for infinity. */
export const FAR = 1e4;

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

/** How one dimension of a gate lies on a plot. */
export interface Ruler {
  /** 0 is across, and 1 is up. */
  side: 0 | 1;
  /** The gate has the plot's scale, so its straight lines stay straight. */
  straight: boolean;
  toPixel(value: number): number;
  toValue(pixel: number): number;
}

/** For positions on the plot's own scale. */
export function rulerOf({ width, height, zoom }: Frame, side: 0 | 1): Ruler {
  const [start, origin, length] = side === 0 ? [zoom.x, 0, width] : [zoom.y, height, -height];
  return {
    side,
    straight: true,
    toPixel: (value) =>
      clamp(origin + ((value - start) / zoom.span) * length, -FAR / zoom.span, FAR / zoom.span),
    toValue: (pixel) => start + ((pixel - origin) / length) * zoom.span,
  };
}

function converted(frame: Frame, side: 0 | 1, { scale, bounds }: Dimension): Ruler {
  const [shown, ruler] = [(side === 0 ? frame.x : frame.y!).scale, rulerOf(frame, side)];
  if (JSON.stringify(scale) === JSON.stringify(shown)) return ruler;
  const [own, plot] = [transformOf(scale ?? { kind: 'linear', T: 1, A: 0 }), transformOf(shown)];
  const [min, max] = [bounds?.[0] ?? -Infinity, bounds?.[1] ?? Infinity];
  return {
    side,
    straight: false,
    // An edge beyond the gate's bounds holds every event on that side.
    toPixel: (value) =>
      ruler.toPixel(value <= min ? -Infinity : value > max ? Infinity : plot.toAxis(own.toIntensity(value))),
    toValue: (pixel) => clamp(own.toAxis(plot.toIntensity(ruler.toValue(pixel))), scale ? -10 : -1e30, 1e30),
  };
}

/** A ruler for each dimension, or null unless the plot shows them all. */
export function rulersOf(frame: Frame, dimensions: readonly Dimension[]): Ruler[] | null {
  const keys = [frame.x, frame.y].map((axis) => axis && axisKey(frame.group, axis));
  const rulers: Ruler[] = [];
  for (const dimension of dimensions) {
    const side = keys.findIndex(
      (key, index) =>
        key === axisKey(frame.group, dimension) && !rulers.some((ruler) => ruler.side === index),
    );
    if (side < 0) return null;
    rulers.push(converted(frame, side as 0 | 1, dimension));
  }
  return rulers;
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
