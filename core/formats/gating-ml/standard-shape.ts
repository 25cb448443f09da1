import type { Dimension, Interval } from '../../cytometry/dimension.ts';
import { MAX_VERTICES, type DrawnShape, type Shape, type ShapeOf } from '../../cytometry/gates/gate.ts';
import { warped } from '../../cytometry/gates/geometry.ts';
import { dimensionsOf, forKind, plotAxesOf } from '../../cytometry/gates/kinds.ts';
import { type Transform, transformOf } from '../../cytometry/scales/transform.ts';
import { InputError } from '../../errors.ts';

type Point = [number, number];

/** How far a subdivided outline may stray from the true one, as a share of the axis. */
const TOLERANCE = 1e-5;
const ELLIPSE_VERTICES = 720;
const MAX_HALVINGS = 20;
const UNCHANGED: Transform = { toAxis: (x) => x, toIntensity: (y) => y };

/** The schema has no biexponential, no arcsinh with a negative A, and no top at or below zero. */
function isForeign({ scale }: Dimension): boolean {
  return !!scale && (scale.kind === 'biex' || (scale.kind === 'arcsinh' && scale.A < 0) || scale.T <= 0);
}

export function isStandard(shape: Shape): boolean {
  return !dimensionsOf(shape).some(isForeign);
}

/** Between positions on a dimension's axis and the numbers that the file has for them. */
function conversionOf(dimension: Dimension): Transform {
  if (!dimension.scale || !isForeign(dimension)) return UNCHANGED;
  const { toAxis, toIntensity } = transformOf(dimension.scale);
  return {
    toAxis,
    toIntensity(position) {
      const intensity = toIntensity(position);
      if (!Number.isFinite(intensity))
        throw new InputError('it reaches too far beyond its axis. Move it in.');
      // Rounding off the scale's own error keeps a bound of 1000, and the events on it, at 1000.
      return Number(intensity.toPrecision(10));
    },
  };
}

function converted([min, max]: Interval, { toIntensity }: Transform): Interval {
  return [min === null ? null : toIntensity(min), max === null ? null : toIntensity(max)];
}

function standardDimension(dimension: Dimension): Dimension {
  if (!isForeign(dimension)) return dimension;
  const { source, compensation, bounds } = dimension;
  return { source, compensation, ...(bounds && { bounds: converted(bounds, conversionOf(dimension)) }) };
}

function between([x0, y0]: Point, [x1, y1]: Point, share: number): Point {
  return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
}

/** Edges that are straight on the axes bend in intensities, so each is halved until its pieces follow. */
function subdivided(vertices: Point[], [x, y]: Transform[], tolerance = TOLERANCE): Point[] {
  const inFile = (point: Point): Point => [x.toIntensity(point[0]), y.toIntensity(point[1])];
  function piecesOf(from: Point, to: Point, halvings: number): Point[] {
    const start = inFile(from);
    const end = inFile(to);
    const run = to[0] - from[0];
    const rise = to[1] - from[1];
    // The middle alone would miss an edge that bends both ways around zero.
    const strays = [0.1, 0.3, 0.5, 0.7, 0.9].some((share) => {
      const [u, v] = between(start, end, share);
      const area = run * (y.toAxis(v) - from[1]) - rise * (x.toAxis(u) - from[0]);
      return Math.abs(area) > tolerance * Math.hypot(run, rise);
    });
    if (!strays || halvings === MAX_HALVINGS) return [start];
    const middle = between(from, to, 0.5);
    return [...piecesOf(from, middle, halvings + 1), ...piecesOf(middle, to, halvings + 1)];
  }
  const all = vertices.flatMap((vertex, index) =>
    piecesOf(vertex, vertices[(index + 1) % vertices.length], 0),
  );
  if (all.length <= MAX_VERTICES) return all;
  if (tolerance > 50 * TOLERANCE)
    throw new InputError('it has too many vertices to be written without its scale, which Gating-ML lacks.');
  return subdivided(vertices, [x, y], tolerance * 4);
}

function outlineOf({ mean, covariance, distanceSquare }: ShapeOf<'ellipsoid'>): Point[] {
  const [[xx, xy], [yx, yy] = []] = covariance;
  const determinant = xx * yy - xy * yx;
  if (mean.length !== 2 || !(xx > 0 && determinant > 0) || Math.abs(xy - yx) > 1e-9 * (xx + yy))
    throw new InputError('on a scale that it lacks, Gating-ML can hold no ellipsoid but a plain ellipse.');
  // The Cholesky factor takes a circle to the ellipse.
  const radius = Math.sqrt(distanceSquare / xx);
  return Array.from({ length: ELLIPSE_VERTICES }, (_, index) => {
    const angle = (2 * Math.PI * index) / ELLIPSE_VERTICES;
    const cos = radius * Math.cos(angle);
    const sin = radius * Math.sin(angle);
    return [mean[0] + xx * cos, mean[1] + xy * cos + Math.sqrt(determinant) * sin];
  });
}

export type StandardShape = Exclude<Shape, { kind: 'modelled' }>;

/** The same region, in plain intensities on each axis whose scale Gating-ML lacks. */
export function standardShape(shape: Shape): StandardShape {
  const dimensions = plotAxesOf(shape).map(standardDimension);
  const conversions = plotAxesOf(shape).map(conversionOf);
  const asPolygon = (outline: Point[]): StandardShape => ({
    kind: 'polygon',
    dimensions,
    vertices: subdivided(outline, conversions),
  });
  const inIntensities = (own: DrawnShape): StandardShape => ({
    ...warped(own, (value, axis) => conversions[axis].toIntensity(value)),
    dimensions,
  });
  return forKind<Shape, StandardShape>(shape, {
    rectangle: inIntensities,
    quadrant: inIntensities,
    polygon: (own) => (isStandard(own) ? own : asPolygon(own.vertices)),
    ellipsoid: (own) => (isStandard(own) ? own : asPolygon(outlineOf(own))),
    boolean: (own) => own,
    modelled() {
      throw new InputError(
        'it comes from a model, which Gating-ML cannot hold. Use the session or a saved model.',
      );
    },
  });
}
