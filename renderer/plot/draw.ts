// From the points of a gesture to a new gate.
import { greatest } from 'd3-array';
import type { Interval } from '../../core/cytometry/dimension.ts';
import type { DrawnShape } from '../../core/cytometry/gates/gate.ts';
import { boxOf, valuesAt } from '../../core/cytometry/gates/outline.ts';
import { withoutMark } from '../../core/cytometry/imputed.ts';
import { newId } from '../../core/session/document.ts';
import { markerOf } from '../state/axes.ts';
import type { Tool } from '../state/store.ts';
import { rulerOf, type Frame, type Point } from './frame.ts';
import { ellipseOf } from './reshape.ts';

export type DrawingTool = Exclude<Tool, 'select'>;

export const isLasso = (tool: Tool): boolean => tool === 'lasso-in' || tool === 'lasso-out';
export const isOutline = (tool: Tool): boolean =>
  tool === 'polygon' || tool === 'freehand' || tool === 'brush' || isLasso(tool);

/** In pixels. A gesture smaller than this was a slip. */
const MIN_SIZE = 5;
const FREEHAND_TOLERANCE = 1.5;
const [BRUSH_RADIUS, BRUSH_CORNERS] = [9, 24];

/** The convex outline that a round brush covers along a path, so that a dab, a line and a loop all work. */
export function brushed(path: Point[]): Point[] {
  return Array.from({ length: BRUSH_CORNERS }, (_, corner): Point => {
    const angle = (2 * Math.PI * corner) / BRUSH_CORNERS;
    const across = Math.cos(angle);
    const down = Math.sin(angle);
    const [x, y] = greatest(path, (point) => point[0] * across + point[1] * down)!;
    return [x + BRUSH_RADIUS * across, y + BRUSH_RADIUS * down];
  });
}

/** Douglas and Peucker's simplification. */
function simplified(points: Point[]): Point[] {
  if (points.length < 3) return points;
  const [ax, ay] = points[0];
  const [bx, by] = points.at(-1)!;
  const length = Math.hypot(bx - ax, by - ay);
  const distances = points.map(([x, y]) =>
    length < 1 ? Math.hypot(x - ax, y - ay) : Math.abs((bx - ax) * (y - ay) - (by - ay) * (x - ax)) / length,
  );
  const furthest = distances.indexOf(Math.max(...distances));
  if (distances[furthest] <= FREEHAND_TOLERANCE) return [points[0], points.at(-1)!];
  return [...simplified(points.slice(0, furthest + 1)).slice(0, -1), ...simplified(points.slice(furthest))];
}

/** Null where the points make no gate of this kind. */
export function shapeFrom(frame: Frame, tool: DrawingTool, points: Point[]): DrawnShape | null {
  if (tool === 'brush') return shapeFrom(frame, 'polygon', brushed(points));
  const dimensions = frame.y && tool !== 'range' ? [frame.x, frame.y] : [frame.x];
  const rulers = dimensions.map((_, side) => rulerOf(frame, side as 0 | 1));
  const first = valuesAt(rulers, points[0]);
  const last = valuesAt(rulers, points.at(-1)!);
  if (tool === 'quadrant') {
    const signs = frame.y
      ? [
          [0, 1],
          [1, 1],
          [1, 0],
          [0, 0],
        ]
      : [[0], [1]];
    const nameOf = (stretches: number[]): string =>
      stretches
        .map((stretch, axis) => withoutMark(markerOf(frame.group, dimensions[axis])) + (stretch ? '+' : '−'))
        .join(' ');
    return {
      kind: 'quadrant',
      dimensions,
      dividers: last.map((value) => [value]),
      quadrants: signs.map((stretches) => ({ id: newId(), name: nameOf(stretches), stretches })),
    };
  }

  const { left, top, right, bottom } = boxOf(isOutline(tool) ? points : [points[0], points.at(-1)!]);
  if (right - left < MIN_SIZE || (dimensions.length === 2 && bottom - top < MIN_SIZE)) return null;
  if (tool === 'rectangle' || tool === 'range') {
    return {
      kind: 'rectangle',
      dimensions,
      sides: first.map((value, axis): Interval => [Math.min(value, last[axis]), Math.max(value, last[axis])]),
    };
  }
  if (!frame.y) return null;
  if (tool === 'ellipse') {
    const [dx, dy] = first.map((value, axis) => (last[axis] - value) / 2);
    return {
      kind: 'ellipsoid',
      dimensions,
      ...ellipseOf(
        [first[0] + dx, first[1] + dy],
        [
          [dx, 0],
          [0, dy],
        ],
      ),
    };
  }
  const vertices = (tool === 'polygon' ? points : simplified(points)).map(
    (point) => valuesAt(rulers, point) as Point,
  );
  return vertices.length < 3 ? null : { kind: 'polygon', dimensions, vertices };
}

/** The gesture that puts a gate in the middle of a plot, for those who draw by keyboard. */
export function centralPoints({ width, height }: Frame, tool: DrawingTool): Point[] {
  const hexagon = [
    [0.35, 0.42],
    [0.5, 0.33],
    [0.65, 0.42],
    [0.65, 0.58],
    [0.5, 0.67],
    [0.35, 0.58],
  ];
  const fractions =
    tool === 'quadrant'
      ? [[0.5, 0.5]]
      : isOutline(tool)
        ? hexagon
        : [
            [0.35, 0.35],
            [0.65, 0.65],
          ];
  return fractions.map(([x, y]) => [x * width, y * height]);
}
