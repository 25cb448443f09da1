// What the two elastic-net SVMs share: their problem, and reading a plane off a path.
import { bisector } from 'd3-array';
import { plus } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import type { Plane } from '../linear/plane.ts';
import { rowOf, tableOf } from '../margin/table.ts';
import type { Costs, PathProblem, Slopes } from './problem.ts';
import { tracePath, type Kink } from './trace.ts';

/** Along a path l1 falls, from a value at which every weight is 0. */
export interface L1Kink {
  l1: number;
  plane: Plane;
}

export interface PathOptions {
  /** The l1 at which the path ends. It is 0 unless given. */
  lowestL1?: number;
  /** Ends the path at the first kink with more features in use. */
  mostFeatures?: number;
  /** The steepest slope of each point's loss, which for the hinge is a factor on it. It is 1 unless given. */
  costs?: ArrayLike<number>;
}

/** `y` is +1 or -1. The last weight is the intercept. */
export function marginProblem(
  points: Points,
  y: ArrayLike<number>,
  l2: number,
  softness: number,
): PathProblem {
  const table = tableOf(points, 1);
  for (let row = 0; row < table.count; row++) rowOf(table, row).forEach((x, j, own) => (own[j] = x * y[row]));
  const targets = new Float64Array(table.count).fill(1);
  return { table, targets, softness, ridges: [...points.map(() => l2), 0] };
}

export function marginCosts({ table }: PathProblem, l1: number, costOf: (row: number) => number): Costs {
  return {
    rows: Array.from({ length: table.count }, (_, row): Slopes => [0, costOf(row)]),
    weights: Array.from({ length: table.width }, (_, j): Slopes =>
      j < table.width - 1 ? [-l1, l1] : [0, 0],
    ),
  };
}

export function planeOf({ w }: Kink): Plane {
  return { w: Array.from(w.subarray(0, -1)), b: w[w.length - 1] };
}

export function pathOverL1(
  points: Points,
  y: ArrayLike<number>,
  l2: number,
  delta: number,
  { lowestL1 = 0, mostFeatures = Infinity, costs }: PathOptions,
): L1Kink[] {
  const problem = marginProblem(points, y, l2, delta);
  const costOf = (row: number): number => costs?.[row] ?? 1;
  const pullOn = (column: Float64Array): number =>
    column.reduce((sum, x, row) => sum + costOf(row) * Math.abs(x), 0);
  const highestL1 = points.reduce((most, column) => Math.max(most, pullOn(column)), lowestL1) + 1;
  const kinks: L1Kink[] = [];
  const [from, to] = [highestL1, lowestL1].map((l1) => marginCosts(problem, l1, costOf));
  for (const kink of tracePath(problem, from, to)) {
    const plane = planeOf(kink);
    const used = plane.w.filter((weight) => weight !== 0).length;
    // Of the kinks before any feature enters, only the last says anything.
    if (used === 0 && kinks.length === 1) kinks.pop();
    kinks.push({ l1: lowestL1 + (1 - kink.at) * (highestL1 - lowestL1), plane });
    if (used > mostFeatures) break;
  }
  return kinks;
}

/** Between kinks in rising order of `placeOf`. Beyond the ends it is the plane at the nearer one. */
export function planeBetween<Own extends { plane: Plane }>(
  kinks: readonly Own[],
  placeOf: (kink: Own) => number,
  place: number,
): Plane {
  const next = bisector(placeOf).left(kinks, place);
  if (next === 0 || next === kinks.length) return kinks[Math.max(0, next - 1)].plane;
  const before = kinks[next - 1];
  const after = kinks[next];
  const share = (place - placeOf(before)) / (placeOf(after) - placeOf(before));
  const from = before.plane;
  const to = after.plane;
  return { w: plus(from.w, plus(to.w, from.w, -1), share), b: from.b + share * (to.b - from.b) };
}

/** The exact solution at any l1 that the path reached. */
export function planeAtL1(path: readonly L1Kink[], l1: number): Plane {
  return planeBetween(path, (kink) => -kink.l1, -l1);
}
