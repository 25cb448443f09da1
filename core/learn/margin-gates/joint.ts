// Many classes at once: a score for each, in features that all share.
import * as z from 'zod';
import { decideOn } from '../margin/surface.ts';
import type { Table } from '../margin/table.ts';
import type { Points, Prediction } from '../method.ts';
import { presentSchema } from './contests.ts';
import { drawnFrom, type Lesson, pooled } from './lesson.ts';
import { momentsOf } from './moments.ts';
import { type Bending, centred, type Sited, sitedFields, spaceOf } from './space.ts';

const LANDMARKS = 128;
/** One kernel has to draw every boundary, so it is this much narrower than that of a pair. */
const SHARPER = 2;

/** The problem that every multi-class method solves. */
export interface Crowd {
  table: Table;
  labels: Uint16Array;
  /** A row of weight 2 counts as two. */
  weights: Float64Array;
  classes: number;
}

export interface Joint extends Sited {
  /** The class of each score. */
  present: number[];
}

export function jointSchema(features: number, classes: number): z.ZodType<Joint> {
  return z
    .strictObject({ present: presentSchema(classes), ...sitedFields(features, classes) })
    .refine(
      ({ present, surface }) => surface.weights.length === present.length,
      'it needs a score for each class',
    );
}

/** Learns from about `rows` points, whose weights have a mean of 1. */
export function learnJoint(
  lesson: Lesson,
  { kernel, gamma }: Bending,
  rows: number,
  solve: (crowd: Crowd) => Float64Array[],
): Joint {
  const { points, labels, weights } = pooled(lesson.map((group) => drawnFrom(group, rows / lesson.length)));
  const moments = lesson.map((group) => momentsOf(group.points));
  const { table, sited } = spaceOf(points, moments, { kernel, gamma: SHARPER * gamma }, LANDMARKS);
  const usual = weights.reduce((total, weight) => total + weight) / weights.length;
  const crowd = { table, labels, weights: weights.map((weight) => weight / usual), classes: lesson.length };
  const planes = lesson.length > 1 ? solve(crowd) : [new Float64Array(table.width)];
  return { present: lesson.map(({ label }) => label), ...sited(planes) };
}

export function decideJoint({ present, origin, surface }: Joint, points: Points): Prediction {
  const prediction = decideOn(surface, centred(points, origin));
  for (const places of [prediction.labels, prediction.rivals])
    for (let event = 0; event < places.length; event++) places[event] = present[places[event]];
  return prediction;
}
