import { sum } from 'd3-array';
import { dimensionKey } from '../../../cytometry/dimension.ts';
import type { DrawnShape, Shape } from '../../../cytometry/gates/gate.ts';
import { GEOMETRY } from '../../../cytometry/gates/geometry.ts';
import { isDrawn } from '../../../cytometry/gates/kinds.ts';

export function axesKeyOf(shape: Shape): string {
  return isDrawn(shape) ? shape.dimensions.map(dimensionKey).join() : shape.kind;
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
  const fields = GEOMETRY[shapes[0].kind];
  return {
    ...shapes[0],
    ...Object.fromEntries(
      fields.map((field) => [field, mean(shapes.map((shape) => Reflect.get(shape, field)))]),
    ),
  };
}
