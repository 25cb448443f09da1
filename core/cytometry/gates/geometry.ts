// The numbers of drawn shapes.
import type { Interval } from '../dimension.ts';
import type { DrawnShape, ShapeOf } from './gate.ts';
import { forKind } from './kinds.ts';

/** The fields that hold each kind's numbers. */
export const GEOMETRY: { [Name in DrawnShape['kind']]: (keyof ShapeOf<Name>)[] } = {
  rectangle: ['sides'],
  polygon: ['vertices'],
  quadrant: ['dividers'],
  ellipsoid: ['mean', 'covariance', 'distanceSquare'],
};

type Move = (value: number, axis: number) => number;

/** The bounds of one quadrant on each axis. */
export function sidesOf(
  { dividers }: ShapeOf<'quadrant'>,
  { stretches }: { stretches: (number | null)[] },
): Interval[] {
  return stretches.map((stretch, axis) =>
    stretch === null ? [null, null] : [dividers[axis][stretch - 1] ?? null, dividers[axis][stretch] ?? null],
  );
}

export function ordered([low, high]: (number | null)[]): Interval {
  return low !== null && high !== null && low > high ? [high, low] : [low, high];
}

/** An ellipsoid follows the ends of its reach along each axis. */
function warpedEllipsoid(shape: ShapeOf<'ellipsoid'>, move: Move): DrawnShape {
  const ends = shape.mean.map((centre, axis) => {
    const reach = Math.sqrt(Math.abs(shape.covariance[axis][axis]) * shape.distanceSquare);
    const low = move(centre - reach, axis);
    const high = move(centre + reach, axis);
    return { centre: (low + high) / 2, factor: Math.max(0.1, (high - low) / (2 * reach) || 1) };
  });
  return {
    ...shape,
    mean: ends.map(({ centre }) => centre),
    covariance: shape.covariance.map((row, j) =>
      row.map((value, k) => value * ends[j].factor * ends[k].factor),
    ),
  };
}

/** The same kind of shape, with each coordinate moved along its own axis. */
export function warped(shape: DrawnShape, move: Move): DrawnShape {
  const moveAll = (values: number[], axis: number): number[] => values.map((value) => move(value, axis));
  return forKind<DrawnShape, DrawnShape>(shape, {
    rectangle: (own) => ({
      ...own,
      sides: own.sides.map((side, axis) =>
        ordered(side.map((value) => (value === null ? null : move(value, axis)))),
      ),
    }),
    polygon: (own) => ({ ...own, vertices: own.vertices.map(([x, y]) => [move(x, 0), move(y, 1)]) }),
    quadrant: (own) => ({
      ...own,
      dividers: own.dividers.map((cuts, axis) => moveAll(cuts, axis).sort((a, b) => a - b)),
    }),
    ellipsoid: (own) => warpedEllipsoid(own, move),
  });
}
