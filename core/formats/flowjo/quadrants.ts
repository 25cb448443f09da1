import { dimensionKey } from '../../cytometry/dimension.ts';
import type { Gate, ShapeOf } from '../../cytometry/gates/gate.ts';

/** A rectangle that has one bound on each of two axes. */
interface Corner {
  gate: Gate;
  dimensions: ShapeOf<'rectangle'>['dimensions'];
  crossing: number[];
  /** On each axis, 0 below the crossing and 1 above it. */
  stretches: number[];
}

function cornerOf(gate: Gate): Corner[] {
  if (gate.shape.kind !== 'rectangle') return [];
  const { dimensions, sides } = gate.shape;
  if (sides.length !== 2 || sides.some(([min, max]) => (min === null) === (max === null))) return [];
  const crossing = sides.map(([min, max]) => min ?? max!);
  return [{ gate, dimensions, crossing, stretches: sides.map(([min]) => Number(min !== null)) }];
}

function quadrantGate(corners: readonly Corner[]): Gate {
  const [{ gate: first, dimensions, crossing }] = corners;
  return {
    id: `${first.id} quadrants`,
    name: `${dimensions.map(({ source }) => source).join(' ')} quadrants`,
    parent: first.parent,
    shape: {
      kind: 'quadrant',
      dimensions,
      dividers: crossing.map((cut) => [cut]),
      quadrants: corners.map(({ gate: { id, name }, stretches }) => ({ id, name, stretches })),
    },
  };
}

/**
 * FlowJo saves a quadrant gate as four open rectangles. Siblings that meet in one point become one gate again,
 * whose populations keep their ids, names and events.
 */
export function withQuadrantsJoined(gates: readonly Gate[]): Gate[] {
  const byCrossing = Map.groupBy(gates.flatMap(cornerOf), ({ gate, dimensions, crossing }) =>
    JSON.stringify([gate.parent, dimensions.map(dimensionKey), crossing]),
  );
  const replacements = new Map<Gate, Gate[]>();
  for (const corners of byCrossing.values()) {
    const places = new Set(corners.map(({ stretches }) => stretches.join()));
    if (corners.length !== 4 || places.size !== 4) continue;
    corners.forEach(({ gate }, index) => replacements.set(gate, index === 0 ? [quadrantGate(corners)] : []));
  }
  return gates.flatMap((gate) => replacements.get(gate) ?? [gate]);
}
