import { range, sum } from 'd3-array';
import type { DrawnShape } from '../../cytometry/gates/gate.ts';
import { applyShape } from '../../cytometry/gates/membership.ts';
import { cellsOf, gridOf, type CanvasAxis } from '../../gating/models/drawn/canvas.ts';
import type { ReferenceGate } from '../../gating/models/drawn/model.ts';
import { crowdingOf, within, type ParentView } from '../../gating/models/drawn/parent-view.ts';
import { edgeDensity } from '../../gating/models/drawn/settle.ts';
import { allEvents, size, subtract, type Bitset } from '../../kernels/bitset.ts';
import { registration } from '../../learn/methods/outline/method.ts';
import { growMixture, type Cells, type Component } from '../../learn/methods/outline/mixture.ts';

const MIN_SIDE_EVENTS = 8;
/** The most components for the events in a gate, and for those around it. */
const INSIDE_COMPONENTS = 2;
const OUTSIDE_COMPONENTS = 4;
/** The influence of a population outside the gate, against 1 for one inside. */
const NEIGHBOUR_INFLUENCE = 0.2;
/** A gate that takes under this share of its parent, and whose edge is this crowded, cuts off the tail of a cloud. */
const TAIL_SHARE = 0.2;
const TAIL_CROWDING = 0.15;
const SPARES = 8;
/** Populations with a smaller share of their parent cannot pull an alignment by their absence. */
const MATERIAL_SHARE = 0.03;

/** Components that cover a region, most closely where it faces the reference's events. */
function sparesOver(region: Cells, mixture: readonly Component[]): Component[] {
  const nearness = region.count.map((_, cell) =>
    sum(
      mixture,
      ({ weight, mean: [x, y] }) =>
        weight * Math.exp(-Math.hypot(region.x[cell] - x, region.y[cell] - y) / 0.1),
    ),
  );
  const count = nearness.map((value) => (1e4 * value) / sum(nearness));
  return count.length === 0
    ? []
    : growMixture({ ...region, count }, SPARES, 0).map((component) => ({
        ...component,
        weight: 0,
        spare: true,
      }));
}

/** The sides that a sample may lack together: a gate's inside or outside, or the quadrants that are positive for a marker. */
function absentSides(shape: DrawnShape): number[][] {
  if (shape.kind !== 'quadrant') return [[0], [1]];
  const { dimensions, quadrants } = shape;
  return dimensions.map((_, axis) =>
    range(quadrants.length).filter((side) => quadrants[side].stretches[axis]),
  );
}

/** What one reference shows of one gate. Null if it has too few events to show anything. */
export function referenceGateOf(
  reference: number,
  view: ParentView,
  axes: CanvasAxis[],
  shape: DrawnShape,
): ReferenceGate | null {
  const columns = axes.map(({ dimension }) => view.valuesOf(dimension));
  const all = cellsOf(axes, columns, view.parent);
  const insides = within(view, shape);
  const crowding = crowdingOf(view, axes, shape);
  const restOf = (whole: Bitset, sets: Bitset[]): Bitset =>
    sets.reduce((rest, set) => subtract(rest, set), whole.slice());
  const outside = restOf(view.parent, insides);
  const isThin = (side: Bitset, crowded: number): boolean =>
    size(side) < MIN_SIDE_EVENTS || (size(side) < TAIL_SHARE * size(view.parent) && crowded > TAIL_CROWDING);
  const isTail = [
    ...insides.map((inside, index) => isThin(inside, crowding[index])),
    // A gate around the negatives leaves the tail outside it. The same events lie on the edge of both.
    insides.length === 1 &&
      size(insides[0]) > size(outside) &&
      isThin(outside, (crowding[0] * size(insides[0])) / size(outside)),
  ];

  const sides = [...insides, outside].map((events) => {
    const cells = cellsOf(axes, columns, events);
    const most = events === outside ? OUTSIDE_COMPONENTS : INSIDE_COMPONENTS;
    return { cells, components: sum(cells.count) < MIN_SIDE_EVENTS ? 0 : most };
  });
  if (sides.every(({ components }, side) => components === 0 || isTail[side])) return null;
  const parts = registration.fit(all, sides);
  const mixture = parts.map(({ component, side }) =>
    isTail[side] ? { ...component, spare: true } : component,
  );
  const influenceOf = (side: number): number =>
    isTail[side] ? 0 : side === insides.length ? NEIGHBOUR_INFLUENCE : 1;
  const absences = absentSides(shape)
    .map((absent) => range(parts.length).filter((k) => absent.includes(parts[k].side)))
    .filter(
      (absent) =>
        sum(absent, (k) => mixture[k].weight) > MATERIAL_SHARE &&
        mixture.some(({ spare }, k) => !spare && !absent.includes(k)),
    );

  const grid = gridOf(axes, shape.dimensions);
  const regions = applyShape(shape, allEvents(grid.size), grid.own);
  const spares = [...regions, restOf(allEvents(grid.size), regions)]
    .filter((_, index) => isTail[index])
    .flatMap((region) => sparesOver(cellsOf(axes, grid.positions, region), mixture));
  return {
    reference,
    shape,
    mixture: [...mixture, ...spares],
    influence: [...parts.map(({ side }) => influenceOf(side)), ...spares.map(() => 0)],
    absences,
    edges: axes.map((_, axis) => edgeDensity(view, axes, shape, axis)),
    crowding,
  };
}
