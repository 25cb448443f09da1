// The simulated problems of the margin papers. A set is `{points, labels}`, and two classes are 1 and -1.
import { mean, range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { marginsOf } from '../../core/learn/methods/gate/margin/pair.ts';
import { linearSpace } from '../../core/learn/solvers/margin/feature-space.ts';
import { scoresIn } from '../../core/learn/solvers/margin/table.ts';

export const EXACT = { tolerance: 1e-9, sweeps: 100_000 };

/** From rows that end in their label. */
export function setOf(rows) {
  const columns = rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k]));
  return { points: columns.slice(0, -1), labels: columns.at(-1) };
}

export function pairOf({ points, labels }, effort = EXACT, space = linearSpace(points.length)) {
  const weights = new Float64Array(labels.length).fill(1);
  return { table: space.tableOf(points), signs: Int8Array.from(labels), weights, effort };
}

export function crowdOf({ points, labels }, classes, space = linearSpace(points.length)) {
  const weights = new Float64Array(labels.length).fill(1);
  return { table: space.tableOf(points), labels: Uint16Array.from(labels), weights, classes };
}

export const errorOn = (pair, w) => mean(marginsOf(pair, w), (margin) => Number(margin <= 0));

export function crowdErrorOn({ table, labels }, planes) {
  const scores = planes.map((w) => scoresIn(table, w));
  return mean(labels, (own, row) => Number(scores.some((other) => other[row] > scores[own][row])));
}

const flipped = (sign, flips, random) => (random() < flips ? -sign : sign);

export function disk(count, flips, random) {
  return setOf(
    range(count).map(() => {
      const [radius, angle] = [Math.sqrt(random()), 2 * Math.PI * random()];
      const [x, y] = [radius * Math.cos(angle), radius * Math.sin(angle)];
      return [x, y, flipped(x >= y ? 1 : -1, flips, random)];
    }),
  );
}

export function square(count, flips, random) {
  return setOf(
    range(count).map(() => {
      const [u, v] = [2 * random() - 1, 2 * random() - 1];
      return [(u + v) * Math.SQRT1_2, (u - v) * Math.SQRT1_2, flipped(u > 0 ? 1 : -1, flips, random)];
    }),
  );
}

/** Equally likely classes on a circle of radius 2: the triangle and the hexagon. */
export function polygon(count, classes, deviation, random) {
  const normal = randomNormal.source(random)(0, deviation);
  return setOf(
    range(count).map(() => {
      const label = Math.floor(random() * classes);
      const angle = (2 * Math.PI * label) / classes;
      return [2 * Math.cos(angle) + normal(), 2 * Math.sin(angle) + normal(), label];
    }),
  );
}

/** Two classes at ±`centre`, with these variances along the rising diagonal and across it. */
function slanted(count, centre, variances, random) {
  const [along, across] = variances.map((variance) =>
    randomNormal.source(random)(0, Math.sqrt(variance / 2)),
  );
  return range(count).map((row) => {
    const [u, v, sign] = [along(), across(), row % 2 ? 1 : -1];
    return [sign * centre[0] + u + v, sign * centre[1] + u - v, sign];
  });
}

/** Shivaswamy's toy, centred and in about a unit box. */
export function stretched(count, random) {
  return setOf(slanted(count, [9, 6], [32, 2], random).map(([x, y, sign]) => [x / 36, y / 36, sign]));
}

/** Xu's two clouds, and `outliers` points on a ring with labels drawn by a coin. */
export function ringed(count, outliers, radius, random) {
  const ring = range(outliers).map(() => {
    const [reach, angle] = [radius + random(), 2 * Math.PI * random()];
    return [reach * Math.cos(angle), reach * Math.sin(angle), random() < 0.5 ? 1 : -1];
  });
  return setOf([...slanted(count, [3, -3], [36, 4], random), ...ring]);
}
