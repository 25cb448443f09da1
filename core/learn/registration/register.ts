// Lays a reference's mixture over a new sample. Populations may move, and may have any size.
import { sum } from 'd3-array';
import { clamp } from '../../math/vector.ts';
import { type Cells, type Component, expectation } from './mixture.ts';

/** The first rounds see blurred components, so that they reach a population that has moved by more than its width. */
const BLURS = [0.05, 0.05, 0.04, 0.03, 0.02, 0.01, 0, 0, 0, 0, 0, 0, 0, 0];
/** The standard deviation that is expected of a shift, in plot widths, and of a stretch. */
const USUAL_SHIFT = 0.08;
const USUAL_STRETCH = 0.1;
/** A mixture is only roughly true, so a sample counts for this many points at most against those expectations. */
const EVIDENCE = 100;
/** The share of the reference's weights that is kept, so that no component dies for good. */
const MEMORY = 0.1;
/** A component follows its own points half as far as it could when it has this many. */
const HALF_TRUST = 15;
/** How far it follows them, in its own standard deviations. */
const REACH = 2.5;
const LOCAL_ROUNDS = 3;

/** On one axis: `value + shift + stretch * (value - pivot)`. */
interface Line {
  pivot: number;
  shift: number;
  stretch: number;
  /** The stretch holds this far from the pivot. Beyond it there are too few points to say. */
  reach: number;
}

export interface Registration {
  lines: Line[];
  /** How far each component lies, on each axis, from where the lines put it. */
  residuals: number[][];
  /** Per point, once aligned. */
  logLikelihood: number;
  /** The share of the points that no component explains. */
  unexplained: number;
  /** How far the components moved, in plot widths. */
  distance: number;
}

const along = ({ pivot, shift, stretch, reach }: Line, value: number): number =>
  value + shift + stretch * clamp(value - pivot, -reach, reach);

/** Weighted least squares, from the components' means to those of the points that they took. */
function fitLine(
  mixture: readonly Component[],
  taken: readonly Component[],
  axis: number,
  evidence: number,
): Line {
  const weights = mixture.map(({ covariance, spare }, k) =>
    spare ? 0 : (evidence * taken[k].weight) / covariance[axis],
  );
  const moves = mixture.map(({ mean }, k) => taken[k].mean[axis] - mean[axis]);
  const pivot = sum(mixture, ({ mean }, k) => weights[k] * mean[axis]) / sum(weights) || 0;
  const arms = mixture.map(({ mean }) => mean[axis] - pivot);
  const spread = Math.sqrt(
    sum(mixture, ({ covariance, spare }, k) =>
      spare ? 0 : taken[k].weight * (arms[k] ** 2 + covariance[axis]),
    ),
  );
  return {
    pivot,
    reach: 3 * spread,
    shift: sum(weights, (weight, k) => weight * moves[k]) / (sum(weights) + USUAL_SHIFT ** -2),
    stretch: clamp(
      sum(weights, (weight, k) => weight * arms[k] * moves[k]) /
        (sum(weights, (weight, k) => weight * arms[k] ** 2) + USUAL_STRETCH ** -2),
      -0.5,
      1,
    ),
  };
}

/** Lets each component move to its own points, as far as it has enough of them. Returns the moves. */
function follow(placed: readonly Component[], cells: Cells, points: number): number[][] {
  let moves = placed.map(() => [0, 0]);
  let current = placed;
  for (let round = 0; round < LOCAL_ROUNDS; round++) {
    const { taken } = expectation(cells, current);
    moves = placed.map(({ mean, covariance }, k) => {
      const own = taken[k].weight * points;
      const offsets = mean.map((value, axis) => taken[k].mean[axis] - value);
      // Points that lie far to one side are the tail of a neighbour, and the component's own population is absent.
      const nearness = Math.exp(
        -((sum(offsets, (offset, axis) => offset ** 2 / covariance[axis]) / REACH ** 2) ** 2),
      );
      return offsets.map((offset) => (nearness * own * offset) / (own + HALF_TRUST));
    });
    current = placed.map((component, k) => ({
      ...component,
      mean: [component.mean[0] + moves[k][0], component.mean[1] + moves[k][1]],
    }));
  }
  return moves;
}

export function register(mixture: readonly Component[], cells: Cells): Registration {
  const points = sum(cells.count);
  // Where cells may climb into a gate, a cloud that leans towards it is the result, and no fault to correct.
  const isRigid = mixture.some(({ spare }) => spare);
  let lines: Line[] = [];
  let placed = [...mixture];
  for (const blur of BLURS) {
    const { taken } = expectation(cells, placed, blur ** 2);
    lines = [0, 1].map((axis) => fitLine(mixture, taken, axis, Math.min(EVIDENCE, points)));
    placed = mixture.map(({ weight, mean: [x, y], covariance: [xx, yy, xy] }, k) => {
      const [a, b] = lines.map(({ stretch }) => 1 + stretch);
      return {
        weight: MEMORY * weight + (1 - MEMORY) * taken[k].weight,
        mean: [along(lines[0], x), along(lines[1], y)],
        covariance: [a * a * xx, b * b * yy, a * b * xy],
      };
    });
  }

  const { taken, logLikelihood } = expectation(cells, placed);
  const residuals = isRigid ? placed.map(() => [0, 0]) : follow(placed, cells, points);
  const distance = Math.sqrt(
    sum(
      mixture,
      ({ mean }, k) => taken[k].weight * sum(mean, (value, axis) => (placed[k].mean[axis] - value) ** 2),
    ),
  );
  return {
    lines,
    residuals,
    logLikelihood,
    distance,
    unexplained: points > 0 ? 1 - sum(taken, ({ weight }) => weight) : 0,
  };
}

/** Where a place on one axis of the reference is in the sample. It follows the components near it, by `influence`. */
export function carry(
  mixture: readonly Component[],
  { lines, residuals }: Registration,
  influence: readonly number[],
  axis: number,
  value: number,
): number {
  const weights = mixture.map(
    ({ mean, covariance }, k) => influence[k] / (1 + (value - mean[axis]) ** 2 / covariance[axis]),
  );
  return (
    along(lines[axis], value) + (sum(weights, (weight, k) => weight * residuals[k][axis]) / sum(weights) || 0)
  );
}
