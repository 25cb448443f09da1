// The smoothest functions on a graph of neighbours.
import { range } from 'd3-array';
import { principalAxes } from '../../../math/matrix.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import { distancesFrom } from '../../solvers/k-means.ts';
import { emptyTable, type Table } from '../../solvers/margin/table.ts';

/** Prim's shortest tree through all points. */
function spanningEdges(distances: readonly Float64Array[]): [number, number][] {
  const left = new Set(range(1, distances.length));
  const anchors = range(distances.length).fill(0);
  const edges: [number, number][] = [];
  while (left.size > 0) {
    let next = -1;
    for (const point of left)
      if (next < 0 || distances[point][anchors[point]] < distances[next][anchors[next]]) next = point;
    left.delete(next);
    edges.push([next, anchors[next]]);
    for (const point of left)
      if (distances[point][next] < distances[point][anchors[point]]) anchors[point] = next;
  }
  return edges;
}

/** Of the graph of mutual neighbours. Its pieces are joined by their shortest edges, or the eigenvectors would be arbitrary. */
export function laplacianOf(points: Points, neighbours: number): number[][] {
  const all = range(countOf(points));
  const distances = all.map((point) =>
    distancesFrom(
      points,
      points.map((column) => column[point]),
    ),
  );
  const near = distances.map((row, point) =>
    all
      .toSpliced(point, 1)
      .sort((a, b) => row[a] - row[b])
      .slice(0, neighbours),
  );
  const laplacian = all.map(() => all.map(() => 0));
  const parents = [...all];
  const rootOf = (point: number): number => (parents[point] === point ? point : rootOf(parents[point]));
  const join = (a: number, b: number): void => {
    laplacian[a][b] = laplacian[b][a] = -1;
    laplacian[a][a]++;
    laplacian[b][b]++;
    parents[rootOf(a)] = rootOf(b);
  };
  for (const a of all) for (const b of near[a]) if (a < b && near[b].includes(a)) join(a, b);
  for (const [a, b] of spanningEdges(distances)) if (rootOf(a) !== rootOf(b)) join(a, b);
  return laplacian;
}

/** A column for each eigenvector, the constant one first. Each has a mean square of 1, whatever the graph's size. */
export function smoothestOn(laplacian: number[][], most: number): Table {
  const axes = principalAxes(laplacian).toReversed().slice(0, most);
  const table = emptyTable(laplacian.length, axes.length);
  axes.forEach(({ vector }, column) =>
    vector.forEach(
      (value, row) => (table.values[row * table.width + column] = value * Math.sqrt(table.count)),
    ),
  );
  return table;
}
