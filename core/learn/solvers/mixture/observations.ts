import { gather } from '../../../kernels/columns.ts';
import type { SortedEvents } from '../../../kernels/mixture.ts';
import type { Points } from '../../method.ts';
import { countOf, pick } from '../../points.ts';

/** For each feature, the least and the greatest value that could have been recorded. */
export interface Window {
  lower: number[];
  upper: number[];
}

/** Points as an instrument leaves them. */
export interface LimitedPoints extends Window {
  points: Points;
  /** For each feature that is ever censored: -1 where the true value is at most the given one, 1 where at least, else 0. */
  sides: readonly (Int8Array | null)[];
}

/** Points in runs of one pattern of censoring, so that a covariance is factored once for many. */
export interface Observations extends SortedEvents {
  /** Each one's place among the points that were given. */
  places: Uint32Array;
  /** How many points they stand for. */
  total: number;
}

export function openWindow(features: number): Window {
  const each = (value: number): number[] => Array.from({ length: features }, () => value);
  return { lower: each(-Infinity), upper: each(Infinity) };
}

export function unlimited(points: Points): LimitedPoints {
  return { points, sides: points.map(() => null), ...openWindow(points.length) };
}

/** Numbers the patterns from 0. Each feature in turn divides those so far. */
function patternsOf({ points, sides }: LimitedPoints): { patterns: Uint32Array; count: number } {
  const patterns = new Uint32Array(countOf(points));
  let count = 1;
  for (const own of sides.filter((side) => side !== null)) {
    const renumbered = new Int32Array(3 * count).fill(-1);
    count = 0;
    for (let point = 0; point < patterns.length; point++) {
      const key = 3 * patterns[point] + own[point] + 1;
      if (renumbered[key] < 0) renumbered[key] = count++;
      patterns[point] = renumbered[key];
    }
  }
  return { patterns, count };
}

export function observationsOf(limited: LimitedPoints): Observations {
  const { points, sides, lower, upper } = limited;
  if (sides.every((own) => own === null)) {
    const places = new Uint32Array(countOf(points));
    for (let point = 0; point < places.length; point++) places[point] = point;
    const ends = Uint32Array.of(places.length);
    const total = places.length;
    return { columns: points, ends, sides: new Int8Array(points.length), lower, upper, places, total };
  }
  const { patterns, count } = patternsOf(limited);
  const ends = new Uint32Array(count);
  for (let point = 0; point < patterns.length; point++) ends[patterns[point]]++;
  for (let run = 1; run < count; run++) ends[run] += ends[run - 1];
  const places = new Uint32Array(patterns.length);
  const starts = ends.slice();
  for (let point = patterns.length - 1; point >= 0; point--) places[--starts[patterns[point]]] = point;
  return {
    columns: count > 1 ? pick(points, places) : points,
    ends,
    sides: Int8Array.from([...starts].flatMap((start) => sides.map((own) => own?.[places[start]] ?? 0))),
    lower,
    upper,
    places,
    total: places.length,
  };
}

/** Some observations, by their rising indices. `factors` multiply their weights. */
export function subsetOf(
  all: Observations,
  indices: ArrayLike<number>,
  factors?: ArrayLike<number>,
): Observations {
  const features = all.columns.length;
  const ends: number[] = [];
  const sides: number[] = [];
  let taken = 0;
  all.ends.forEach((end, run) => {
    while (taken < indices.length && indices[taken] < end) taken++;
    if (taken === (ends.at(-1) ?? 0)) return;
    ends.push(taken);
    sides.push(...all.sides.subarray(run * features, (run + 1) * features));
  });
  const weights = all.weights ? gather(all.weights, indices) : new Float64Array(indices.length).fill(1);
  const places = new Uint32Array(indices.length);
  let total = 0;
  for (let index = 0; index < indices.length; index++) {
    total += weights[index] *= factors?.[index] ?? 1;
    places[index] = all.places[indices[index]];
  }
  return {
    ...all,
    columns: pick(all.columns, indices),
    weights,
    ends: Uint32Array.from(ends),
    sides: Int8Array.from(sides),
    places,
    total,
  };
}

export function indicesWhere(count: number, test: (index: number) => boolean): Uint32Array {
  const indices = new Uint32Array(count);
  let found = 0;
  for (let index = 0; index < count; index++) if (test(index)) indices[found++] = index;
  return indices.subarray(0, found);
}

export function pickLimited(limited: LimitedPoints, indices: Uint32Array): LimitedPoints {
  if (indices.length === limited.points[0].length) return limited;
  return {
    ...limited,
    points: limited.points.map((column) => gather(column, indices)),
    sides: limited.sides.map(
      (own) => own && new Int8Array(indices.length).map((_, index) => own[indices[index]]),
    ),
  };
}
