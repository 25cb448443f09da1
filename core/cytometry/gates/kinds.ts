import type { DrawnShape, Shape } from './gate.ts';

export function modelOf(shape: Shape): string | null {
  return shape.kind === 'modelled' ? shape.model : null;
}
export function isDrawn(shape: Shape): shape is DrawnShape {
  return shape.kind !== 'modelled' && shape.kind !== 'boolean';
}
export function withGeometryOf(own: Shape, shape: Shape): Shape {
  if (own.kind === 'boolean' || shape.kind === 'boolean') return own;
  if (own.kind === 'modelled' || shape.kind === 'modelled') return shape;
  const { dimensions } = own;
  return own.kind === 'quadrant' && shape.kind === 'quadrant'
    ? { ...own, dividers: shape.dividers }
    : { ...shape, dimensions };
}
