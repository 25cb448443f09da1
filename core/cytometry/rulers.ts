// Where values fall on a plot. Pixels count from the top left of the area that holds the events.
import { clamp } from '../math/vector.ts';
import type { Dimension } from './dimension.ts';
import type { Scale } from './scales/scale.ts';
import { transformOf } from './scales/transform.ts';

export type Point = [x: number, y: number];

export interface PlotArea {
  x: Dimension & { scale: Scale };
  /** Null for a histogram. */
  y: PlotArea['x'] | null;
  width: number;
  height: number;
  zoom: { x: number; y: number; span: number };
}

/** Far enough outside a plot to stand for infinity. */
export const FAR = 1e4;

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
export function rulerOf({ width, height, zoom }: PlotArea, side: 0 | 1): Ruler {
  const [start, origin, length] = side === 0 ? [zoom.x, 0, width] : [zoom.y, height, -height];
  return {
    side,
    straight: true,
    toPixel: (value) =>
      clamp(origin + ((value - start) / zoom.span) * length, -FAR / zoom.span, FAR / zoom.span),
    toValue: (pixel) => start + ((pixel - origin) / length) * zoom.span,
  };
}

function converted(frame: PlotArea, side: 0 | 1, { scale, bounds }: Dimension): Ruler {
  const shown = (side === 0 ? frame.x : frame.y!).scale;
  const ruler = rulerOf(frame, side);
  if (JSON.stringify(scale) === JSON.stringify(shown)) return ruler;
  const own = transformOf(scale ?? { kind: 'linear', T: 1, A: 0 });
  const plot = transformOf(shown);
  const min = bounds?.[0] ?? -Infinity;
  const max = bounds?.[1] ?? Infinity;
  return {
    side,
    straight: false,
    // An edge beyond the gate's bounds holds every event on that side.
    toPixel: (value) =>
      ruler.toPixel(value <= min ? -Infinity : value > max ? Infinity : plot.toAxis(own.toIntensity(value))),
    toValue: (pixel) => clamp(own.toAxis(plot.toIntensity(ruler.toValue(pixel))), scale ? -10 : -1e30, 1e30),
  };
}

/** A ruler for each dimension, or null unless the plot shows them all. Axes with the same values have one key. */
export function rulersOn(
  frame: PlotArea,
  dimensions: readonly Dimension[],
  keyOf: (axis: Dimension) => string,
): Ruler[] | null {
  const keys = [frame.x, frame.y].map((axis) => axis && keyOf(axis));
  const rulers: Ruler[] = [];
  for (const dimension of dimensions) {
    const side = keys.findIndex(
      (key, index) => key === keyOf(dimension) && !rulers.some((ruler) => ruler.side === index),
    );
    if (side < 0) return null;
    rulers.push(converted(frame, side as 0 | 1, dimension));
  }
  return rulers;
}
