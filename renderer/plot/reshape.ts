// How gates change under the pointer. Each change starts from the shape as it was when the gesture began.
import type { DrawnShape, ShapeOf } from '../../core/cytometry/gates/gate.ts';
import { ordered, warped } from '../../core/cytometry/gates/geometry.ts';
import { forKind } from '../../core/cytometry/gates/kinds.ts';
import {
  boxOf,
  heldIn,
  outlinesOf,
  pixelOf,
  semiAxesOf,
  valuesAt,
} from '../../core/cytometry/gates/outline.ts';
import type { Frame, Point, Ruler } from './frame.ts';

export interface Handle {
  at: Point;
  /** It adds a vertex, and is drawn smaller. */
  adds?: boolean;
  dragTo(point: Point): DrawnShape;
  /** The shape without this vertex, if it can spare it. */
  without?: DrawnShape;
}

/** With more vertices than this, handles between them would cover the line. */
const MAX_ADDING_HANDLES = 24;

export function ellipseOf(
  mean: number[],
  [u, v]: [Point, Point],
): Pick<ShapeOf<'ellipsoid'>, 'mean' | 'covariance' | 'distanceSquare'> {
  return {
    mean,
    covariance: [0, 1].map((j) => [0, 1].map((k) => u[j] * u[k] + v[j] * v[k])),
    distanceSquare: 1,
  };
}

function rectangleHandles(frame: Frame, rulers: Ruler[], shape: ShapeOf<'rectangle'>): Handle[] {
  const { left, top, right, bottom } = boxOf(outlinesOf(frame, rulers, shape)[0]);
  const places = [
    [left, right, (left + right) / 2],
    [bottom, top, (top + bottom) / 2],
  ];
  // For each dimension a handle holds the low side (0), the high side (1) or neither (2).
  const grips = rulers
    .reduce<number[][]>((all) => all.flatMap((grip) => [0, 1, 2].map((end) => [...grip, end])), [[]])
    .slice(0, -1);
  return grips.map((grip) => ({
    at: [0, 1].map(
      (side) => places[side][grip[rulers.findIndex((ruler) => ruler.side === side)] ?? 2],
    ) as Point,
    dragTo(point) {
      const values = valuesAt(rulers, point);
      const sides = shape.sides.map((side, axis) =>
        ordered(grip[axis] === 2 ? side : side.with(grip[axis], values[axis])),
      );
      return { ...shape, sides };
    },
  }));
}

function polygonHandles(frame: Frame, rulers: Ruler[], shape: ShapeOf<'polygon'>): Handle[] {
  const { vertices } = shape;
  const vertexAt = (point: Point): Point => valuesAt(rulers, point) as Point;
  const corners = vertices.map((vertex, index): Handle => ({
    at: heldIn(frame, pixelOf(rulers, vertex)),
    dragTo: (point) => ({ ...shape, vertices: vertices.with(index, vertexAt(point)) }),
    ...(vertices.length > 3 && { without: { ...shape, vertices: vertices.toSpliced(index, 1) } }),
  }));
  const middles = (vertices.length > MAX_ADDING_HANDLES ? [] : vertices).map((vertex, index): Handle => ({
    at: heldIn(
      frame,
      pixelOf(
        rulers,
        vertex.map((value, k) => (value + vertices[(index + 1) % vertices.length][k]) / 2),
      ),
    ),
    adds: true,
    dragTo: (point) => ({ ...shape, vertices: vertices.toSpliced(index + 1, 0, vertexAt(point)) }),
  }));
  return [...middles, ...corners];
}

/** Dragging the end of an axis stretches and turns the ellipse. */
function ellipseHandles(frame: Frame, rulers: Ruler[], shape: ShapeOf<'ellipsoid'>): Handle[] {
  const axes = rulers.length === 2 ? semiAxesOf(shape) : [];
  return axes.flatMap((axis, index) =>
    [1, -1].map((sign) => ({
      at: heldIn(
        frame,
        pixelOf(
          rulers,
          shape.mean.map((centre, k) => centre + sign * axis[k]),
        ),
      ),
      dragTo(point) {
        const [x, y] = valuesAt(rulers, point).map((value, k) => value - shape.mean[k]);
        const ratio = Math.hypot(...axes[1 - index]) / Math.hypot(x, y);
        return ratio > 0 && ratio < 1e3
          ? {
              ...shape,
              ...ellipseOf(shape.mean, [
                [x, y],
                [-y * ratio, x * ratio],
              ]),
            }
          : shape;
      },
    })),
  );
}

function quadrantHandles(frame: Frame, rulers: Ruler[], shape: ShapeOf<'quadrant'>): Handle[] {
  const crossings = shape.dividers.reduce<number[][]>(
    (all, cuts) => all.flatMap((crossing) => cuts.map((_, cut) => [...crossing, cut])),
    [[]],
  );
  return crossings.map((crossing) => ({
    at: heldIn(
      frame,
      pixelOf(
        rulers,
        crossing.map((cut, axis) => shape.dividers[axis][cut]),
      ),
    ),
    dragTo: (point) => ({
      ...shape,
      dividers: valuesAt(rulers, point).map((value, axis) =>
        shape.dividers[axis].with(crossing[axis], value).sort((a, b) => a - b),
      ),
    }),
  }));
}

export function handlesOf(frame: Frame, rulers: Ruler[], shape: DrawnShape): Handle[] {
  return forKind(shape, {
    rectangle: (own) => rectangleHandles(frame, rulers, own),
    polygon: (own) => polygonHandles(frame, rulers, own),
    ellipsoid: (own) => ellipseHandles(frame, rulers, own),
    quadrant: (own) => quadrantHandles(frame, rulers, own),
  });
}

export function moved(rulers: Ruler[], shape: DrawnShape, from: Point, to: Point): DrawnShape {
  const before = valuesAt(rulers, from);
  const after = valuesAt(rulers, to);
  return warped(shape, (value, axis) => value + (after[axis] - before[axis]));
}

export function centreOf(frame: Frame, rulers: Ruler[], shape: DrawnShape): Point {
  const { left, top, right, bottom } = boxOf(
    outlinesOf(frame, rulers, shape)
      .flat()
      .map((point) => heldIn(frame, point)),
  );
  return [(left + right) / 2, (top + bottom) / 2];
}

/** About its centre, by a factor across and a factor up. */
export function stretched(frame: Frame, rulers: Ruler[], shape: DrawnShape, by: Point): DrawnShape {
  const centre = valuesAt(rulers, centreOf(frame, rulers, shape));
  return warped(shape, (value, axis) => centre[axis] + by[rulers[axis].side] * (value - centre[axis]));
}
