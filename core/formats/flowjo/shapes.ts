import type { Dimension, Interval } from '../../cytometry/dimension.ts';
import { type Shape, shapeSchema } from '../../cytometry/gates/gate.ts';
import { applyScale } from '../../cytometry/scales/apply-scale.ts';
import { InputError, type Warn } from '../../errors.ts';
import { validated } from '../validate.ts';
import type { Parameter } from './parameters.ts';
import { DISPLAY_CHANNELS, type Point, type Region } from './read-populations.ts';

/** By the kernel that scales the events, so that an event on a boundary stays on it. */
function positionsOf(intensities: number[], { dimension, factor }: Parameter): number[] {
  const values = Float64Array.from(intensities, (intensity) => intensity / factor);
  if (dimension.scale) applyScale(values, dimension.scale);
  return Array.from(values);
}

/** The workspace rounds its numbers, so a side on the end of an axis may miss it by this much. */
const ROUNDING = 1e-9;

/**
 * FlowJo piles the events that lie below an axis onto its foot, and those above a linear axis onto its top.
 * A side that reaches the pile is therefore open, and a rectangle that lies past it is empty.
 */
function sideOf(side: Interval, parameter: Parameter): Interval {
  const [min, max] = side.map((bound) => (bound === null ? null : positionsOf([bound], parameter)[0]));
  const { scale } = parameter.dimension;
  if (side[0] !== null && side[1] !== null && side[0] > side[1])
    throw new InputError('its minimum is above its maximum.');
  if (!scale) return [min, max];
  const top = scale.kind === 'linear' ? 1 : Infinity;
  if (max !== null && max <= ROUNDING) return [0, 0];
  if (min !== null && min > top + ROUNDING) return [1, 1];
  return [min === null || min <= ROUNDING ? null : min, max === null || max >= top - ROUNDING ? null : max];
}

/**
 * For a polygon, FlowJo piles events onto the first and last channel of every axis. Only a polygon that
 * reaches one of these is given a bound, and its vertices on that channel are moved onto the pile.
 */
function polygonAxis(
  intensities: number[],
  parameter: Parameter,
  resolution: number,
): { dimension: Dimension; positions: number[] } {
  const isBiex = parameter.dimension.scale?.kind === 'biex';
  const half = 0.5 / resolution;
  const top = isBiex ? 1 : 1 - 2 * half;
  const positions = positionsOf(intensities, parameter).map((position) => {
    // A biexponential is a table, which ends with the axis, and a logarithm ends at zero.
    if (position < half) return isBiex || position === -Infinity ? 0 : Math.min(position, 0);
    if (position >= top - half) return isBiex ? top : Math.max(position, top);
    return position;
  });
  const bounds: Interval = [
    positions.some((position) => position <= 0) ? 0 : null,
    positions.some((position) => position >= top) ? top : null,
  ];
  const isBounded = bounds.some((bound) => bound !== null);
  return { dimension: { ...parameter.dimension, ...(isBounded && { bounds }) }, positions };
}

function polygonOf(vertices: Point[], resolution: number, parameters: Parameter[]): Shape {
  const [x, y] = parameters.map((parameter, axis) =>
    polygonAxis(
      vertices.map((vertex) => vertex[axis]),
      parameter,
      resolution,
    ),
  );
  return {
    kind: 'polygon',
    dimensions: [x.dimension, y.dimension],
    vertices: x.positions.map((position, index) => [position, y.positions[index]]),
  };
}

/** The edge points are the ends of the two axes. The `distance` attribute can disagree with them all. */
function ellipseOf(foci: Point[], edge: Point[], parameters: Parameter[]): Shape {
  if (foci.length !== 2 || edge.length !== 4)
    throw new InputError('an ellipse needs two foci and four edge points.');
  const [first, second, ...ends] = [...foci, ...edge].map((point) =>
    point.map((channel) => channel / DISPLAY_CHANNELS),
  );
  const radius = ([x0, y0]: number[], [x1, y1]: number[]): number => Math.hypot(x1 - x0, y1 - y0) / 2;
  const major = Math.max(radius(ends[0], ends[1]), radius(ends[2], ends[3]));
  const minorSquare = major ** 2 - radius(first, second) ** 2;
  if (!(minorSquare > 0)) throw new InputError('the ellipse has no area.');
  const mean = first.map((position, axis) => (position + second[axis]) / 2);
  const toFocus = second.map((position, axis) => position - mean[axis]);
  const covariance = toFocus.map((a, row) =>
    toFocus.map((b, column) => a * b + (row === column ? minorSquare : 0)),
  );
  const dimensions = parameters.map(({ dimension }, axis): Dimension => {
    const reach = Math.sqrt(covariance[axis][axis]);
    const bounds: Interval = [mean[axis] - reach < 0 ? 0 : null, mean[axis] + reach > 1 ? 1 : null];
    return bounds.some((bound) => bound !== null) ? { ...dimension, bounds } : dimension;
  });
  return { kind: 'ellipsoid', dimensions, mean, covariance, distanceSquare: 1 };
}

function uncheckedShape(region: Region, parameters: Parameter[], warn: Warn): Shape {
  const faults = parameters.flatMap(({ axisFault }) => axisFault ?? []);
  if (region.kind === 'rectangle') {
    // A rectangle holds the same events on any scale. The other shapes do not.
    for (const fault of faults) warn(`it was imported without a scale, since ${fault}`);
    return {
      kind: 'rectangle',
      dimensions: parameters.map(({ dimension }) => dimension),
      sides: region.sides.map((side, axis) => sideOf(side, parameters[axis])),
    };
  }
  if (faults.length > 0) throw new InputError(faults[0]);
  if (parameters.length !== 2) throw new InputError('it needs two dimensions.');
  return region.kind === 'polygon'
    ? polygonOf(region.vertices, region.resolution, parameters)
    : ellipseOf(region.foci, region.edge, parameters);
}

/** The inside of a region, in positions on its axes. */
export function shapeOf(region: Region, parameters: Parameter[], warn: Warn): Shape {
  return validated(shapeSchema, uncheckedShape(region, parameters, warn));
}
