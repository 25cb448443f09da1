import { addon } from './native.ts';

export interface Grouped {
  columns: readonly Float64Array[];
  /** Without them, all are in one. */
  groups?: Uint16Array;
}

/** A row for each query, the nearest first. */
export interface Neighbours {
  indices: Uint32Array;
  distances: Float32Array;
}

const kernel = addon<{
  nearest(
    indices: Uint32Array,
    distances: Float32Array,
    points: Grouped,
    queries: Grouped,
    count: number,
    seed: number,
  ): void;
}>();

/** The exact nearest points in each query's own group. The seed decides ties. Any that are lacking lie at infinity. */
export function nearest(points: Grouped, queries: Grouped, { count = 1, seed = 1 } = {}): Neighbours {
  const length = count * queries.columns[0].length;
  const indices = new Uint32Array(length);
  const distances = new Float32Array(length);
  kernel.nearest(indices, distances, points, queries, count, seed);
  return { indices, distances };
}
