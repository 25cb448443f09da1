import { sum } from 'd3-array';
import type { DrawnShape } from '../../cytometry/gates/gate.ts';
import { applyShape } from '../../cytometry/gates/membership.ts';
import { allEvents, type Bitset, size, subtract } from '../../kernels/bitset.ts';
import { type Cells, type Component, fitMixture, refined } from '../../learn/registration/mixture.ts';
import { type CanvasAxis, cellsOf, gridOf } from './canvas.ts';
import type { Lesson } from './gate-model.ts';
import { crowdingOf, type ParentView, within } from './parent-view.ts';

const MIN_SIDE_EVENTS = 8;
/** The most components for the events in a gate, and for those around it. */
const INSIDE_COMPONENTS = 2;
const OUTSIDE_COMPONENTS = 4;
/** The influence of a population outside the gate, against 1 for one inside. */
const NEIGHBOUR_INFLUENCE = 0.2;
/** A gate that takes under this share of its parent, and whose edge is this crowded, cuts off the tail of a cloud. */
const TAIL_SHARE = 0.2;
const TAIL_CROWDING = 0.15;
const SPARES = 4;
const SPARE_WEIGHT = 0.01;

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
    : fitMixture({ ...region, count }, SPARES, 0).map((component) => ({
        ...component,
        weight: SPARE_WEIGHT,
        spare: true,
      }));
}

/** What one reference shows of one gate. Null if it has too few events to show anything. */
export function lessonOf(
  reference: number,
  view: ParentView,
  axes: CanvasAxis[],
  shape: DrawnShape,
): Lesson | null {
  const columns = axes.map(({ dimension }) => view.valuesOf(dimension));
  const [all, insides, crowding] = [
    cellsOf(axes, columns, view.parent),
    within(view, shape),
    crowdingOf(view, axes, shape),
  ];
  const isTail = insides.map(
    (inside, index) =>
      size(inside) < MIN_SIDE_EVENTS ||
      (size(inside) < TAIL_SHARE * size(view.parent) && crowding[index] > TAIL_CROWDING),
  );
  const outside = insides.reduce((rest, inside) => subtract(rest, inside), view.parent.slice());

  // Each side starts with components of its own, or a rare population would get none.
  function partsOf(side: Bitset): { component: Component; influence: number }[] {
    const cells = cellsOf(axes, columns, side);
    if (sum(cells.count) < MIN_SIDE_EVENTS) return [];
    return fitMixture(cells, side === outside ? OUTSIDE_COMPONENTS : INSIDE_COMPONENTS).map((component) => ({
      component: { ...component, weight: (component.weight * sum(cells.count)) / sum(all.count) },
      influence: side === outside ? NEIGHBOUR_INFLUENCE : 1,
    }));
  }
  const parts = [...insides.filter((_, index) => !isTail[index]), outside].flatMap(partsOf);
  if (parts.length === 0) return null;
  const mixture = refined(
    all,
    parts.map(({ component }) => component),
    15,
  );

  const grid = gridOf(axes, shape.dimensions);
  const regions = applyShape(shape, allEvents(grid.size), grid.own);
  const spares = regions
    .filter((_, index) => isTail[index])
    .flatMap((region) => sparesOver(cellsOf(axes, grid.positions, region), mixture));
  return {
    reference,
    shape,
    mixture: [...mixture, ...spares],
    influence: [...parts.map(({ influence }) => influence), ...spares.map(() => 0)],
    crowding,
  };
}
