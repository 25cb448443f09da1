// The losses of Zeng and Cheung (2012), and their convex bound (21). Scores have a row for each point.
import { dot } from '../../../math/vector.ts';
import { scoreAt, type Table } from '../../solvers/margin/table.ts';

export interface Pair {
  same: boolean;
  rows: [number, number];
}

export interface PairProblem {
  table: Table;
  clusters: number;
  pairs: Pair[];
  /** The rows that are in no pair. */
  free: number[];
  lambda: number;
  delta: number;
}

/** The best cluster of each free row (11), and the best two that each pair allows (15, 16). */
export interface Frozen {
  free: number[];
  pairs: [number, number][];
}

export function scoresOf(table: Table, planes: readonly Float64Array[]): Float64Array {
  const scores = new Float64Array(table.count * planes.length);
  planes.forEach((w, cluster) => {
    for (let row = 0; row < table.count; row++)
      scores[row * planes.length + cluster] = scoreAt(table, row, w);
  });
  return scores;
}

function bestCluster(scores: Float64Array, start: number, clusters: number, except = -1): number {
  let best = except === 0 ? 1 : 0;
  for (let cluster = best + 1; cluster < clusters; cluster++)
    if (cluster !== except && scores[start + cluster] > scores[start + best]) best = cluster;
  return best;
}

/** The clusters with the highest summed score for two rows, together or apart. */
export function bestFor(
  scores: Float64Array,
  clusters: number,
  rows: Pair['rows'],
  together: boolean,
): [number, number] {
  const [a, b] = [rows[0] * clusters, rows[1] * clusters];
  if (together) {
    let best = 0;
    for (let cluster = 1; cluster < clusters; cluster++)
      if (scores[a + cluster] + scores[b + cluster] > scores[a + best] + scores[b + best]) best = cluster;
    return [best, best];
  }
  const first = bestCluster(scores, a, clusters);
  const second = bestCluster(scores, b, clusters);
  if (first !== second) return [first, second];
  const otherA = bestCluster(scores, a, clusters, first);
  const otherB = bestCluster(scores, b, clusters, first);
  return scores[a + otherA] + scores[b + first] > scores[a + first] + scores[b + otherB]
    ? [otherA, first]
    : [first, otherB];
}

export function frozenAt(
  { table, clusters, pairs, free }: PairProblem,
  planes: readonly Float64Array[],
): Frozen {
  const scores = scoresOf(table, planes);
  return {
    free: free.map((row) => bestCluster(scores, row * clusters, clusters)),
    pairs: pairs.map(({ same, rows }) => bestFor(scores, clusters, rows, same)),
  };
}

/** Function (21), which is objective (6) where it was frozen. `slopes` is its loss's subgradient in the scores. */
export function boundAt(
  { table, clusters, pairs, free, lambda, delta }: PairProblem,
  frozen: Frozen,
  planes: readonly Float64Array[],
): { value: number; slopes: Float64Array } {
  const scores = scoresOf(table, planes);
  const slopes = new Float64Array(scores.length);
  let value = planes.reduce((total, w) => total + (lambda * dot(w, w)) / 2, 0);
  pairs.forEach(({ same, rows }, pair) => {
    const kept = frozen.pairs[pair];
    const rival = bestFor(scores, clusters, rows, !same);
    const [a, b] = [rows[0] * clusters, rows[1] * clusters];
    const loss =
      1 - (scores[a + kept[0]] + scores[b + kept[1]] - scores[a + rival[0]] - scores[b + rival[1]]);
    if (loss <= 0) return;
    value += loss / pairs.length;
    for (let end = 0; end < 2; end++) {
      slopes[rows[end] * clusters + kept[end]] -= 1 / pairs.length;
      slopes[rows[end] * clusters + rival[end]] += 1 / pairs.length;
    }
  });
  const weight = delta / (free.length * clusters);
  free.forEach((row, place) => {
    const kept = row * clusters + frozen.free[place];
    for (let at = row * clusters; at < (row + 1) * clusters; at++) {
      const loss = 1 - (scores[kept] - scores[at]);
      if (loss <= 0) continue;
      value += weight * loss;
      slopes[kept] -= weight;
      slopes[at] += weight;
    }
  });
  return { value, slopes };
}
