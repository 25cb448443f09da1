import * as z from 'zod';
import { project } from '../../../kernels/columns.ts';
import type { Points, Prediction } from '../../method.ts';
import { countOf } from '../../points.ts';
import { type Plane, planeSchema } from './plane.ts';

const CHUNK = 1 << 15;
/** A point this close to a boundary, in units of the references' spread, could as well lie beyond it. */
const CONTESTED = 0.1;

/** A normalised plane, positive on the side of the first class. */
export interface Boundary {
  between: [number, number];
  plane: Plane;
}

export function boundarySchema(features: number, classes: number): z.ZodType<Boundary> {
  const label = z.int().min(0).lt(classes);
  return z.object({ between: z.tuple([label, label]), plane: planeSchema(features) });
}

/** Every pair of the classes that have points. */
export function pairsOf(classes: readonly Points[]): [number, number][] {
  const present = [...classes.keys()].filter((label) => countOf(classes[label]) > 0);
  return present.flatMap((first, index) =>
    present.slice(index + 1).map((second): [number, number] => [first, second]),
  );
}

/**
 * Gives each point the class whose worst contest goes best. Where one class wins all its contests this is the
 * vote's winner, and elsewhere it needs no rule for ties.
 */
export function decide(
  boundaries: readonly Boundary[],
  points: Points,
  classes: number,
): Omit<Prediction, 'doubts'> {
  const count = countOf(points);
  const labels = new Uint16Array(count);
  const rivals = new Uint16Array(count);
  const leads = new Float32Array(count);
  const contenders = [...new Set(boundaries.flatMap(({ between }) => between))];
  const worst = Array.from({ length: classes }, () => new Float64Array(Math.min(CHUNK, count)));
  for (let start = 0; start < count; start += CHUNK) {
    const distances = new Float64Array(Math.min(CHUNK, count - start));
    for (const scores of worst) scores.fill(Infinity);
    for (const { between, plane } of boundaries) {
      project(points, plane.w, plane.b, distances, start);
      const first = worst[between[0]];
      const second = worst[between[1]];
      for (let index = 0; index < distances.length; index++) {
        first[index] = Math.min(first[index], distances[index]);
        second[index] = Math.min(second[index], -distances[index]);
      }
    }
    for (let index = 0; index < distances.length; index++) {
      let [best, next] = [0, 0];
      let [bestScore, nextScore] = [-Infinity, -Infinity];
      for (const label of contenders) {
        const score = worst[label][index];
        if (score > bestScore) {
          next = best;
          nextScore = bestScore;
          best = label;
          bestScore = score;
        } else if (score > nextScore) {
          next = label;
          nextScore = score;
        }
      }
      labels[start + index] = best;
      rivals[start + index] = next;
      leads[start + index] = (bestScore - nextScore) / (2 * CONTESTED);
    }
  }
  return { labels, rivals, leads };
}
