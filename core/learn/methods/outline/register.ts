// Lays a reference's mixture over a new sample. Populations may move, and may have any size.
import { sum } from 'd3-array';
import { alignments } from './align.ts';
import { along, type Line } from './line.ts';
import { type Cells, type Component, densityAt, expectation } from './mixture.ts';
import { newcomerAmong } from './newcomer.ts';
import { type Pyramid, pyramidOf } from './pyramid.ts';

/** A component follows its own points half as far as it could when it has this many. */
const HALF_TRUST = 15;
/** How far it follows them, in its own standard deviations. */
const REACH = 2.5;
/** One that has under this share of its weight in the reference follows less, in proportion. */
const DWINDLED = 0.5;
const LOCAL_ROUNDS = 3;

export interface Registration {
  lines: Line[];
  /** Every account of the sample that was tried, with its odds against the best, which is first. */
  accounts: { lines: Line[]; odds: number }[];
  /** How far each component lies, on each axis, from where the lines put it. */
  residuals: number[][];
  /** Per point, once aligned. */
  logLikelihood: number;
  /** The share of the points that lie where the reference had next to none: under no component, or a spare. */
  unexplained: number;
  /** How far the components moved, in plot widths. */
  distance: number;
  /** How far the points moved on each axis, which also counts a cloud that widened in place. */
  travel: number[];
}

/** Lets each component move to its own points, as far as they are a population. Returns the moves. */
function follow(mixture: readonly Component[], placed: readonly Component[], cells: Cells): number[][] {
  const points = sum(cells.count);
  let moves = placed.map(() => [0, 0]);
  let current = placed;
  for (let round = 0; round < LOCAL_ROUNDS; round++) {
    const before = current;
    const { taken } = expectation(cells, current);
    moves = placed.map(({ mean, covariance }, k) => {
      const { weight, mean: centre } = taken[k];
      const offsets = mean.map((value, axis) => centre[axis] - value);
      // Points that are far to one side, under another component or a mere remnant are the tail of a neighbour.
      const nearness = Math.exp(
        -((sum(offsets, (offset, axis) => offset ** 2 / covariance[axis]) / REACH ** 2) ** 2),
      );
      const dominance = densityAt(before[k], centre) / sum(before, (other) => densityAt(other, centre));
      const presence = Math.min(1, weight / (DWINDLED * mixture[k].weight));
      const trust = (nearness * dominance * presence * weight * points) / (weight * points + HALF_TRUST) || 0;
      return offsets.map((offset) => trust * offset);
    });
    current = placed.map((component, k) => ({
      ...component,
      mean: [component.mean[0] + moves[k][0], component.mean[1] + moves[k][1]],
    }));
  }
  return moves;
}

export function register(
  { mixture, absences }: { mixture: readonly Component[]; absences: readonly number[][] },
  whole: Pyramid,
): Registration {
  const newcomer = newcomerAmong(mixture, whole.sharp.cells);
  const pyramid = newcomer ? pyramidOf(newcomer.rest) : whole;
  const { cells } = pyramid.sharp;
  const tried = alignments(mixture, absences, pyramid);
  const [{ lines, placed, taken, logLikelihood, score }] = tried;
  // Where cells may climb into a gate, a cloud that leans towards it is the result, and no fault to correct.
  const isRigid = mixture.some(({ spare }) => spare);
  const meanSquare = (change: (k: number) => number): number =>
    sum(taken, ({ weight }, k) => weight * change(k) ** 2);
  const shifts = [0, 1].map((axis) => meanSquare((k) => placed[k].mean[axis] - mixture[k].mean[axis]));
  const swelling = sum(mixture, ({ weight, spare }, k) => (spare ? taken[k].weight - weight : 0));
  const strays = cells.count.length > 0 ? 1 - sum(taken, ({ weight }) => weight) + Math.max(0, swelling) : 0;
  return {
    lines,
    accounts: tried.map((account) => ({ lines: account.lines, odds: Math.exp(account.score - score) })),
    residuals: isRigid ? placed.map(() => [0, 0]) : follow(mixture, placed, cells),
    logLikelihood,
    distance: Math.sqrt(sum(shifts)),
    travel: lines.map(({ stretch }, axis) =>
      Math.sqrt(shifts[axis] + meanSquare((k) => stretch * Math.sqrt(mixture[k].covariance[axis]))),
    ),
    unexplained: strays + (1 - strays) * (newcomer?.share ?? 0),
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
