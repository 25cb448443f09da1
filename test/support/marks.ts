// Simulated samples, and marks drawn from any sample, for the refiners' tests and benchmark.
import { mean, range, variance } from 'd3-array';
import { randomNormal } from 'd3-random';
import { pick } from '../../core/learn/points.ts';
import { decideOn } from '../../core/learn/solvers/margin/surface.ts';
import { seededRandom } from '../../core/math/random.ts';

export const columnsOf = (rows) => rows[0].map((_, k) => Float64Array.from(rows, (row) => row[k]));
export const placesWhere = (labels, holds) => range(labels.length).filter((place) => holds(labels[place]));

/** Gaussian clouds, each `{count, centre, spread}`, one after another. */
export function clouds(parts, seed = 1) {
  const normal = randomNormal.source(seededRandom(seed))();
  const rows = parts.flatMap(({ count, centre, spread = 1 }) =>
    range(count).map(() => centre.map((value, k) => value + (spread[k] ?? spread) * normal())),
  );
  return { points: columnsOf(rows), labels: parts.flatMap(({ count }, label) => range(count).fill(label)) };
}

export function drawn(places, count, random) {
  const left = [...places];
  return range(Math.min(count, left.length)).map(() => left.splice(Math.floor(random() * left.length), 1)[0]);
}

/** So many marks drawn at random from a population, and as many from the rest. */
export function drawnMarks({ points, labels }, label, count, random) {
  return [true, false].map((isIn) =>
    pick(
      points,
      drawn(
        placesWhere(labels, (own) => (own === label) === isIn),
        count,
        random,
      ),
    ),
  );
}

/** The `share` of a population that is nearest to a spot near its centre, on the two features that show it best. */
export function stroke({ points, labels }, label, share, random) {
  const own = placesWhere(labels, (each) => each === label);
  const axes = points
    .map((column) => {
      const [centre, scatter] = [mean, variance].map((moment) => moment(own, (point) => column[point]));
      const spot = centre + (random() - 0.5) * Math.sqrt(scatter);
      return { column, spot, contrast: mean(column, (value) => (value - centre) ** 2) / (scatter + 0.01) };
    })
    .sort((a, b) => b.contrast - a.contrast)
    .slice(0, 2);
  const distance = (point) => Math.hypot(...axes.map(({ column, spot }) => column[point] - spot));
  const touched = own.map((point) => [point, distance(point)]).sort((a, b) => a[1] - b[1]);
  return pick(
    points,
    touched.slice(0, Math.max(10, share * own.length)).map(([point]) => point),
  );
}

export const fitted = (method, examples, given = {}) =>
  method.fit({ links: [], ...examples }, method.parameters.parse(given));

export const shareCalled = (surface, points, label = 0) =>
  mean(decideOn(surface, points).labels, (call) => Number(call === label));

/** The error rate, and 1 - F1, of the calls for one population. */
export function errorsOf(isCalled, labels, label) {
  let [hits, wrong] = [0, 0];
  labels.forEach((own, point) => {
    if (isCalled(point) !== (own === label)) wrong++;
    else if (own === label) hits++;
  });
  return { rate: wrong / labels.length, missed: wrong / (wrong + 2 * hits) };
}
