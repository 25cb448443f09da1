// How gates look on a plot, in pixels.
import { range } from 'd3-array';
import { clamp } from '../../math/vector.ts';
import type { Interval } from '../dimension.ts';
import { FAR, type PlotArea, type Point, type Ruler } from '../rulers.ts';
import type { DrawnShape, ShapeOf } from './gate.ts';
import { sidesOf } from './geometry.ts';
import { forKind } from './kinds.ts';

/** How far past the edge of a plot a gate's open side is drawn. */
export const OVERHANG = 5;

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function pixelOf(rulers: readonly Ruler[], values: readonly number[]): Point {
  const point: Point = [0, 0];
  rulers.forEach(({ side, toPixel }, index) => (point[side] = toPixel(values[index])));
  return point;
}

export function valuesAt(rulers: readonly Ruler[], point: Point): number[] {
  return rulers.map(({ side, toValue }) => toValue(point[side]));
}

export function heldIn({ width, height }: PlotArea, [x, y]: Point): Point {
  return [clamp(x, -OVERHANG, width + OVERHANG), clamp(y, -OVERHANG, height + OVERHANG)];
}

/** The two half-axes of an ellipse, as vectors from its centre. */
export function semiAxesOf({
  covariance: [[a, b], [c, d]],
  distanceSquare,
}: ShapeOf<'ellipsoid'>): [Point, Point] {
  const angle = Math.atan2(b + c, a - d) / 2;
  const middle = (a + d) / 2;
  const spread = Math.hypot(a - d, b + c) / 2;
  const [major, minor] = [middle + spread, middle - spread].map((variance) =>
    Math.sqrt(Math.max(0, variance) * distanceSquare),
  );
  return [
    [major * Math.cos(angle), major * Math.sin(angle)],
    [-minor * Math.sin(angle), minor * Math.cos(angle)],
  ];
}

function cornersOf(frame: PlotArea, rulers: readonly Ruler[], sides: readonly Interval[]): Point[] {
  const reach = [
    [-FAR, FAR],
    [-FAR, FAR],
  ];
  rulers.forEach(
    ({ side, toPixel }, index) =>
      (reach[side] = [toPixel(sides[index][0] ?? -Infinity), toPixel(sides[index][1] ?? Infinity)]),
  );
  const [[x0, x1], [y0, y1]] = reach;
  return (
    [
      [x0, y0],
      [x1, y0],
      [x1, y1],
      [x0, y1],
    ] as Point[]
  ).map((corner) => heldIn(frame, corner));
}

function ellipseOutline(rulers: readonly Ruler[], shape: ShapeOf<'ellipsoid'>): Point[] {
  if (rulers.length < 2) return [];
  const [major, minor] = semiAxesOf(shape);
  const at = (angle: number): number[] =>
    shape.mean.map((centre, k) => centre + major[k] * Math.cos(angle) + minor[k] * Math.sin(angle));
  return range(0, 2 * Math.PI, Math.PI / 48).map((angle) => pixelOf(rulers, at(angle)));
}

/** On another scale than its own, a polygon's edges curve. */
function polygonOutline(rulers: readonly Ruler[], { vertices }: ShapeOf<'polygon'>): Point[] {
  const steps = rulers.every(({ straight }) => straight)
    ? [0]
    : range(0, 1, 1 / Math.ceil(300 / vertices.length));
  return vertices.flatMap((from, index) => {
    const to = vertices[(index + 1) % vertices.length];
    const at = (share: number): number[] => from.map((value, k) => value + share * (to[k] - value));
    return steps.map((share) => pixelOf(rulers, at(share)));
  });
}

/** The closed line around each population that a gate makes. */
export function outlinesOf(frame: PlotArea, rulers: readonly Ruler[], shape: DrawnShape): Point[][] {
  return forKind(shape, {
    rectangle: ({ sides }) => [cornersOf(frame, rulers, sides)],
    polygon: (own) => [polygonOutline(rulers, own)],
    ellipsoid: (own) => [ellipseOutline(rulers, own)],
    quadrant: (own) => own.quadrants.map((quadrant) => cornersOf(frame, rulers, sidesOf(own, quadrant))),
  });
}

export function boxOf(points: readonly Point[]): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return { left: Math.min(...xs), top: Math.min(...ys), right: Math.max(...xs), bottom: Math.max(...ys) };
}

export function pathOf(points: readonly Point[], closed = true): string {
  return points.length === 0
    ? ''
    : `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join('L')}${closed ? 'Z' : ''}`;
}
