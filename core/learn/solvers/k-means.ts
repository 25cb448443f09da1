import { leastIndex, range } from 'd3-array';
import type { Random } from '../../math/random.ts';
import type { Vector } from '../../math/vector.ts';
import type { Points } from '../method.ts';
import { countOf, indicesByClass } from '../points.ts';

const ROUNDS = 10;
/** Each new centre is the best of this many draws, which keeps strays from becoming centres. */
const DRAWS = 4;

export function distancesFrom(points: Points, centre: Vector): Float64Array {
  const distances = new Float64Array(countOf(points));
  points.forEach((column, j) => {
    for (let point = 0, middle = centre[j]; point < column.length; point++)
      distances[point] += (column[point] - middle) * (column[point] - middle);
  });
  return distances;
}

/** Lowers each of `distances` to that in `nearest`, and gives their sum. */
function keepLesser(distances: Float64Array, nearest: Float64Array): number {
  let total = 0;
  for (let point = 0; point < distances.length; point++)
    total += distances[point] = Math.min(distances[point], nearest[point]);
  return total;
}

function drawnBy(weights: Float64Array, total: number, random: Random): number {
  let point = 0;
  let left = random() * total;
  while (point < weights.length - 1 && (left -= weights[point]) >= 0) point++;
  return point;
}

/** Arthur and Vassilvitskii's seeding: points are drawn by their squared distance from the centres so far. */
function seeds(points: Points, count: number, random: Random): Vector[] {
  const pointAt = (index: number): Vector => points.map((column) => column[index]);
  const centres = [pointAt(Math.floor(random() * countOf(points)))];
  let nearest = distancesFrom(points, centres[0]);
  let total = keepLesser(nearest, nearest);
  while (centres.length < count) {
    const drawn = range(DRAWS).map(() => pointAt(drawnBy(nearest, total, random)));
    const outcomes = drawn.map((centre) => distancesFrom(points, centre));
    const totals = outcomes.map((distances) => keepLesser(distances, nearest));
    const best = leastIndex(totals)!;
    centres.push(drawn[best]);
    [nearest, total] = [outcomes[best], totals[best]];
  }
  return centres;
}

function meanAt(column: Float64Array, indices: Uint32Array): number {
  let total = 0;
  for (let index = 0; index < indices.length; index++) total += column[indices[index]];
  return total / indices.length;
}

/** The rising indices of the points that are nearest to each centre. */
export function nearestTo(points: Points, centres: readonly Vector[]): Uint32Array[] {
  const labels = new Uint16Array(countOf(points));
  const nearest = distancesFrom(points, centres[0]);
  for (let label = 1; label < centres.length; label++) {
    const distances = distancesFrom(points, centres[label]);
    for (let point = 0; point < labels.length; point++) {
      if (distances[point] >= nearest[point]) continue;
      nearest[point] = distances[point];
      labels[point] = label;
    }
  }
  return indicesByClass(labels, centres.length);
}

/** The rising indices of each cluster's points. A cluster may be empty. */
export function kMeans(points: Points, count: number, random: Random): Uint32Array[] {
  let centres = seeds(points, count, random);
  for (let round = 1; round < ROUNDS; round++) {
    const before = centres;
    centres = nearestTo(points, before).map((own, label) =>
      own.length > 0 ? points.map((column) => meanAt(column, own)) : before[label],
    );
    if (centres.join() === before.join()) break;
  }
  return nearestTo(points, centres);
}
