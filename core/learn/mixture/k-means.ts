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
    for (let point = 0; point < column.length; point++) distances[point] += (column[point] - centre[j]) ** 2;
  });
  return distances;
}

const totalOf = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

/** Arthur and Vassilvitskii's seeding: points are drawn by their squared distance from the centres so far. */
function seeds(points: Points, count: number, random: Random): Vector[] {
  const pointAt = (index: number): Vector => points.map((column) => column[index]);
  const centres = [pointAt(Math.floor(random() * countOf(points)))];
  let nearest = distancesFrom(points, centres[0]);
  while (centres.length < count) {
    const drawn = range(DRAWS).map(() => {
      let left = random() * totalOf(nearest);
      return pointAt(
        Math.max(
          0,
          nearest.findIndex((distance) => (left -= distance) < 0),
        ),
      );
    });
    const outcomes = drawn.map((centre) =>
      distancesFrom(points, centre).map((distance, point) => Math.min(distance, nearest[point])),
    );
    const best = leastIndex(outcomes.map(totalOf))!;
    centres.push(drawn[best]);
    nearest = outcomes[best];
  }
  return centres;
}

/** The rising indices of each cluster's points. A cluster may be empty. */
export function kMeans(points: Points, count: number, random: Random): Uint32Array[] {
  let centres = seeds(points, count, random);
  let clusters: Uint32Array[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [labels, nearest] = [new Uint16Array(countOf(points)), distancesFrom(points, centres[0])];
    for (let label = 1; label < count; label++) {
      const distances = distancesFrom(points, centres[label]);
      for (let point = 0; point < labels.length; point++)
        if (distances[point] < nearest[point]) [nearest[point], labels[point]] = [distances[point], label];
    }
    clusters = indicesByClass(labels, count);
    centres = clusters.map((own, label) =>
      own.length > 0
        ? points.map((column) => own.reduce((total, point) => total + column[point], 0) / own.length)
        : centres[label],
    );
  }
  return clusters;
}
