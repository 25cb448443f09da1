// People draw a gate beside a cloud. A carried gate that cuts into one has more likely been carried amiss.
import { least, sum } from 'd3-array';
import type { DrawnShape } from '../../../cytometry/gates/gate.ts';
import { intersect, size } from '../../../kernels/bitset.ts';
import type { CanvasAxis } from './canvas.ts';
import { nudged, type ParentView, within } from './parent-view.ts';

/** Half the width of a gate's edge, in canvas widths. */
const EDGE = 0.01;
/** Added to the events on an edge, so that chance does not make one bare edge far denser than another. */
const STRAYS = 5;
/** The standard deviation that is expected of an edge's log density, from one sample to the next. */
const USUAL_EXCESS = 0.25;
/** The standard deviation of a carried gate's place: this share of its travel, up to a limit in canvas widths. */
const SLACK = 0.5;
const MAX_SLACK = 0.02;
/** In those standard deviations. */
const STEPS = [0, -0.5, 0.5, -1, 1, -1.5, 1.5, -2, 2];

/** The logarithm of the share of the parent that a small move along an axis takes in or out. */
export function edgeDensity(
  view: ParentView,
  axes: readonly CanvasAxis[],
  shape: DrawnShape,
  axis: number,
): number {
  const [before, after] = [-EDGE, EDGE].map((step) => within(view, nudged(axes, shape, axis, step)));
  const changed = sum(
    before,
    (set, index) => size(set) + size(after[index]) - 2 * size(intersect(set.slice(), after[index])),
  );
  return Math.log((changed + STRAYS) / size(view.parent));
}

/**
 * Backs a shape away from events that lie thicker along its edge than is `usual`. It goes no further than it was
 * carried, so where a sample has not drifted, cells that crowd into a gate do not push it away.
 */
export function settled(
  view: ParentView,
  axes: readonly CanvasAxis[],
  carried: DrawnShape,
  usual: readonly number[],
  travel: readonly number[],
): DrawnShape {
  return axes.reduce((shape, _, axis) => {
    const slack = Math.min(MAX_SLACK, SLACK * travel[axis]);
    const at = (step: number): DrawnShape => (step === 0 ? shape : nudged(axes, shape, axis, step * slack));
    const excess = (step: number): number =>
      Math.max(0, edgeDensity(view, axes, at(step), axis) - usual[axis]) / USUAL_EXCESS;
    return slack > 0 && excess(0) > 0 ? at(least(STEPS, (step) => step ** 2 + excess(step) ** 2)!) : shape;
  }, carried);
}
