// Many classes, by a boundary for each two of them, in features of its own.
import { range, sum } from 'd3-array';
import * as z from 'zod';
import { scoresIn } from '../../../solvers/margin/table.ts';
import { drawnFrom, type Group, type PooledClasses, pooled, weighing } from './classes.ts';
import { distanceBetween, type Moments, momentsOf, nearestFirst } from './moments.ts';
import { bestThreshold } from './offsets.ts';
import type { Pair } from './pair.ts';
import { type Bending, type Sited, sitedFields, spaceOf } from './space.ts';

/** Only so many pairs, the closest, get a curved boundary and many rows. That bounds the time and the model. */
const CLOSE_PAIRS = 150;
const [CLOSE_ROWS, DISTANT_ROWS] = [300, 30];
const LANDMARKS = 32;
/** The most that the lighter class weighs, so that a cost means the same however many events there are. */
const AMPLE_WEIGHT = 300;
const EFFORT = { tolerance: 0.03, sweeps: 100 };
/** Beyond this ratio of the classes' weights, the solvers are slow to settle. */
const LOPSIDED = 8;

export interface PairSolver {
  /** The pairs that are not close can be thousands, and must be quick. */
  solve(pair: Pair, isClose: boolean): Float64Array;
  /** Whether it is given classes of equal weight, or reweighs them itself. Either way, its offset is set afresh. */
  weighs?: 'equally' | 'itself';
  /** The offset that misplaces the fewest labels hugs a cloud that holds wrong ones. This keeps the solver's own. */
  distrustsLabels?: boolean;
  /** The score under which an event could as well lie on either side. */
  contested?: number;
}

export interface Contests {
  /** The classes that had points, commonest first. */
  present: number[];
  /** For each class, its boundary with each earlier one. It scores over 1 where the earlier is clearly right. */
  contests: Sited[][];
}

export function presentSchema(classes: number): z.ZodType<number[]> {
  return z
    .array(z.int().min(0).lt(classes))
    .min(1)
    .refine((present) => new Set(present).size === present.length, 'it has a class twice');
}

export function contestsSchema(features: number, classes: number): z.ZodType<Contests> {
  return z
    .strictObject({
      present: presentSchema(classes),
      contests: z.array(z.array(z.strictObject(sitedFields(features, 1)))),
    })
    .refine(
      ({ present, contests }) =>
        contests.length === present.length && contests.every(({ length }, place) => length === place),
      'it needs one contest for each two classes',
    );
}

function contestOf(
  groups: readonly Group[],
  moments: readonly Moments[],
  isClose: boolean,
  bending: Bending,
  { solve, weighs, distrustsLabels, contested = 0.5 }: PairSolver,
): Sited {
  const drawn = groups.map((group, side) =>
    drawnFrom(
      group,
      isClose ? CLOSE_ROWS : DISTANT_ROWS,
      nearestFirst(group.points, moments[side], moments[1 - side]),
      0.5,
    ),
  );
  const { points, labels, weights: events } = pooled(drawn);
  const signs = Int8Array.from(labels, (side) => 1 - 2 * side);
  const totals = groups.map(({ weights }) => sum(weights));
  const lesser = Math.min(...totals);
  const ratio = Math.max(...totals) / Math.min(...totals);
  const allowed = weighs === 'equally' ? 1 : LOPSIDED;
  const unit = isClose ? AMPLE_WEIGHT : DISTANT_ROWS;
  const { weights } = pooled(
    drawn.map((group, side) => weighing(group, unit * Math.min(allowed, totals[side] / lesser))),
  );

  const { table, sited } = spaceOf(
    points,
    moments,
    isClose ? bending : { ...bending, kernel: 'linear' },
    LANDMARKS,
  );
  const w = solve({ table, signs, weights, effort: EFFORT }, isClose);
  // Weights other than the true ones have moved the boundary, and would inflate the rarer class.
  if (!distrustsLabels && (weighs || ratio > allowed))
    w[w.length - 1] -= bestThreshold(scoresIn(table, w), signs, events);
  return sited([w.map((value) => value / contested)]);
}

export function learnContests(pooledClasses: PooledClasses, bending: Bending, solver: PairSolver): Contests {
  const moments = pooledClasses.map(({ points }) => momentsOf(points));
  const pairs = pooledClasses.flatMap((_, later) =>
    range(later).map((earlier) => ({
      sides: [earlier, later],
      distance: distanceBetween(moments[earlier], moments[later]),
    })),
  );
  const close = new Set(pairs.toSorted((a, b) => a.distance - b.distance).slice(0, CLOSE_PAIRS));
  const all = pairs.map((pair) =>
    contestOf(
      pair.sides.map((place) => pooledClasses[place]),
      pair.sides.map((place) => moments[place]),
      close.has(pair),
      bending,
      solver,
    ),
  );
  return {
    present: pooledClasses.map(({ label }) => label),
    contests: pooledClasses.map((_, later) => all.splice(0, later)),
  };
}
