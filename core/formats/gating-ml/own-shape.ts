import type { Dimension } from '../../cytometry/dimension.ts';
import { type Shape, shapeSchema } from '../../cytometry/gates/gate.ts';
import { GEOMETRY } from '../../cytometry/gates/geometry.ts';
import { isDrawn, plotAxesOf, withPartsOf } from '../../cytometry/gates/kinds.ts';
import { InputError } from '../../errors.ts';
import { parseJson } from '../json.ts';
import { standardShape } from './standard-shape.ts';
import { IDENTITY } from './vocabulary.ts';

/** Equal but for the last digits of numbers, which differ between machines. */
function isAlike(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= 2e-9 * Math.abs(a);
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.length === b.length && a.every((item, index) => isAlike(item, b[index]));
}

function axisOf({ bounds, scale = bounds && IDENTITY }: Dimension): unknown[] {
  return [scale && Object.entries(scale).sort(([a], [b]) => (a < b ? -1 : 1)), bounds];
}

/** All but the names, which change on the way through a file. */
function geometryOf(shape: Shape): unknown[] {
  const fields = isDrawn(shape) ? GEOMETRY[shape.kind] : [];
  return [shape.kind, plotAxesOf(shape).map(axisOf), fields.map((field) => Reflect.get(shape, field))];
}

function originalOf(written: Shape, json: string): Shape | null {
  try {
    const { data } = shapeSchema.safeParse(parseJson(json, 'shape'));
    return data && isAlike(geometryOf(standardShape(data)), geometryOf(written)) ? data : null;
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/**
 * The shape as Sluice had it before it was put in standard form. The standard form counts, so the note is
 * ignored once another program has changed the gate.
 */
export function ownShape(written: Shape, json: string | undefined): Shape {
  if (!json || !isDrawn(written)) return written;
  const original = originalOf(written, json);
  if (!original || !isDrawn(original)) return written;
  const dimensions = original.dimensions.map((dimension, axis) => {
    const { source, compensation } = written.dimensions[axis];
    return { ...dimension, source, compensation };
  });
  return withPartsOf({ ...original, dimensions }, written);
}
