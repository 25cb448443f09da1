import { sum } from 'd3-array';
import { dimensionKey, type Interval } from '../../../cytometry/dimension.ts';
import type { DrawnShape, Shape } from '../../../cytometry/gates/gate.ts';

const ascending = (values: number[]): number[] => values.sort((a, b) => a - b);

/** The same kind of shape, with each coordinate moved along its own axis. */
export function warped(shape: DrawnShape, move: (value: number, axis: number) => number): DrawnShape {
  if (shape.kind === 'polygon')
    return { ...shape, vertices: shape.vertices.map(([x, y]) => [move(x, 0), move(y, 1)]) };
  if (shape.kind === 'quadrant')
    return {
      ...shape,
      dividers: shape.dividers.map((cuts, axis) => ascending(cuts.map((cut) => move(cut, axis)))),
    };
  if (shape.kind === 'rectangle') {
    const sides = shape.sides.map((side, axis): Interval => {
      const [low, high] = side.map((value) => (value === null ? null : move(value, axis)));
      return low !== null && high !== null && low > high ? [high, low] : [low, high];
    });
    return { ...shape, sides };
  }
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

export function axesKeyOf(shape: Shape): string {
  return shape.kind === 'boolean' || shape.kind === 'modelled'
    ? shape.kind
    : shape.dimensions.map(dimensionKey).join();
}

/** Equal for shapes whose numbers correspond one to one. */
export function formOf(shape: DrawnShape): string {
  return JSON.stringify({ ...shape, dimensions: null, quadrants: null }, (_, value) =>
    typeof value === 'number' ? 0 : value,
  );
}

/** The weighted mean of shapes of one form. */
export function blended(shapes: readonly DrawnShape[], weights: readonly number[]): DrawnShape {
  // The first shape's number, plus a correction, is exact where they all agree.
  const mean = ([first, ...rest]: unknown[]): unknown =>
    Array.isArray(first)
      ? first.map((_, index) => mean([first, ...rest].map((list) => (list as unknown[])[index])))
      : first === null
        ? null
        : (first as number) +
          sum(rest, (value, index) => weights[index + 1] * ((value as number) - (first as number))) /
            sum(weights);
  const fields = {
    rectangle: ['sides'],
    polygon: ['vertices'],
    quadrant: ['dividers'],
    ellipsoid: ['mean', 'covariance', 'distanceSquare'],
  }[shapes[0].kind];
  return {
    ...shapes[0],
    ...Object.fromEntries(
      fields.map((field) => [field, mean(shapes.map((shape) => Reflect.get(shape, field)))]),
    ),
  };
}
