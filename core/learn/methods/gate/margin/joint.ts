// Many classes at once: a score for each, in features that all share.
import { sum } from 'd3-array';
import * as z from 'zod';
import type { Points, Prediction } from '../../../method.ts';
import { decideOn } from '../../../solvers/margin/surface.ts';
import { scoresIn, type Table } from '../../../solvers/margin/table.ts';
import { presentSchema } from './contests.ts';
import { drawnFrom, pooled, weighing, type PooledClasses } from './classes.ts';
import { momentsOf } from './moments.ts';
import { bestOffsets } from './offsets.ts';
import { centred, sitedFields, spaceOf, type Bending, type Sited } from './space.ts';

const LANDMARKS = 128;
/** One kernel has to draw every boundary, so it is this much narrower than that of a pair. */
const SHARPER = 4;

/** The problem that every multi-class method solves. */
export interface MultiClassProblem {
  table: Table;
  labels: Uint16Array;
  /** A row of weight 2 counts as two. */
  weights: Float64Array;
  classes: number;
}

export interface Joint extends Sited {
  /** The class of each score. */
  present: number[];
  /** What is added to each, to suit the true sizes of the classes. */
  offsets: number[];
}

export function jointSchema(features: number, classes: number): z.ZodType<Joint> {
  return z
    .strictObject({
      present: presentSchema(classes),
      offsets: z.array(z.number().min(-1e12).max(1e12)),
      ...sitedFields(features, classes),
    })
    .refine(
      ({ present, offsets, surface }) =>
        [offsets, surface.weights].every(({ length }) => length === present.length),
      'it needs a score for each class',
    );
}

export interface JointSolver {
  solveAll(problem: MultiClassProblem): Float64Array[];
  rows: number;
  /** A class weighs as its size to this power, since shared features would spend nothing on a rare one. */
  power: number;
  /** Rewrites each column of scores as what the classes are compared by. */
  rescore?(columns: Float64Array[]): void;
}

export function learnJoint(
  pooledClasses: PooledClasses,
  { kernel, gamma }: Bending,
  solver: JointSolver,
): Joint {
  const drawn = pooledClasses.map((group) => drawnFrom(group, solver.rows / pooledClasses.length));
  const { points, labels, weights: events } = pooled(drawn);
  const shares = drawn.map(({ weights }) => sum(weights) ** solver.power);
  const { weights } = pooled(
    drawn.map((group, place) => weighing(group, (labels.length * shares[place]) / sum(shares))),
  );
  const moments = pooledClasses.map((group) => momentsOf(group.points));
  const { table, sited } = spaceOf(points, moments, { kernel, gamma: SHARPER * gamma }, LANDMARKS);
  const present = pooledClasses.map(({ label }) => label);
  if (present.length === 1) return { present, offsets: [0], ...sited([new Float64Array(table.width)]) };

  const planes = solver.solveAll({ table, labels, weights, classes: pooledClasses.length });
  const columns = planes.map((w) => scoresIn(table, w));
  solver.rescore?.(columns);
  return { present, offsets: bestOffsets(columns, labels, events), ...sited(planes) };
}

export function decideJoint({ present, offsets, origin, surface }: Joint, points: Points): Prediction {
  const weights = surface.weights.map((row, place) => row.with(0, row[0] + offsets[place]));
  const prediction = decideOn({ ...surface, weights }, centred(points, origin));
  for (const places of [prediction.labels, prediction.rivals])
    for (let event = 0; event < places.length; event++) places[event] = present[places[event]];
  return prediction;
}
