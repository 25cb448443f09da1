import { gather, medianOf, project } from '../kernels/columns.ts';
import { evenlySpaced } from '../math/random.ts';
import { clamp } from '../math/vector.ts';
import type { LabelledPoints, Points } from './method.ts';

const SORTED_POINTS = 2 ** 17;
/** In units of spread, far beyond any cell. Holding values within it keeps their squares finite. */
const REACH = 1e6;

export function countOf(points: Points): number {
  return points[0].length;
}

export function pick(points: Points, indices: ArrayLike<number>): Points {
  return points.map((column) => gather(column, indices));
}

export function thinnedTo(points: Points, most: number): Points {
  return countOf(points) <= most ? points : pick(points, evenlySpaced(countOf(points), most));
}

/**
 * At most `most` points, taken evenly along an oblique line. They cover the sample better than a random draw, and
 * up to `SORTED_POINTS` they are the same in any order of events.
 */
export function probeOf(points: Points, most: number): Points {
  const pool = evenlySpaced(countOf(points), SORTED_POINTS);
  const along = project(
    points,
    points.map((_, k) => Math.sqrt(k + 2)),
    0,
  );
  const grain = 2 ** 35 / pool.reduce((reach, point) => Math.max(reach, Math.abs(along[point])), 1);
  // With the place in its low digits, a key needs no comparison function, which is far quicker.
  const keys = Float64Array.from(pool)
    .map((point, place) => Math.round(along[point] * grain) * SORTED_POINTS + place)
    .sort();
  const placeOf = (key: number): number => key - Math.floor(key / SORTED_POINTS) * SORTED_POINTS;
  return pick(
    points,
    evenlySpaced(keys.length, most).map((rank) => pool[placeOf(keys[rank])]),
  );
}

/** The places of the points of each class below `classes`. */
export function indicesByClass(labels: Uint16Array, classes: number): Uint32Array[] {
  const counts = new Uint32Array(classes);
  for (let index = 0; index < labels.length; index++) if (labels[index] < classes) counts[labels[index]]++;
  const indices = Array.from(counts, (count) => new Uint32Array(count));
  for (let index = labels.length - 1; index >= 0; index--) {
    const label = labels[index];
    if (label < classes) indices[label][--counts[label]] = index;
  }
  return indices;
}

/** The points of each class. */
export function byClass({ points, labels }: LabelledPoints, classes: number): Points[] {
  return indicesByClass(labels, classes).map((own) => pick(points, own));
}

export function joined(parts: readonly Points[]): Points {
  const total = parts.reduce((sum, part) => sum + countOf(part), 0);
  return parts[0].map((_, feature) => {
    const column = new Float64Array(total);
    let filled = 0;
    for (const part of parts) {
      column.set(part[feature], filled);
      filled += countOf(part);
    }
    return column;
  });
}

export function scaled(points: Points, scales: readonly number[]): Points {
  return points.map((column, feature) => {
    const values = new Float64Array(column.length);
    for (let at = 0; at < values.length; at++)
      values[at] = clamp(column[at], -REACH, REACH) * scales[feature];
    return values;
  });
}

export function centreOf(points: Points): number[] {
  return points.map(medianOf);
}

/** The points at these indices, with their weights if they have any. */
export function weightedPart(
  { points, weights }: { points: Points; weights?: Float64Array },
  indices: readonly number[],
): { points: Points; weights?: Float64Array } {
  return { points: pick(points, indices), weights: weights && gather(weights, indices) };
}
