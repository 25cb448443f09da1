// Simulated populations to split.
import { cumsum, deviation, max, range } from 'd3-array';
import { randomNormal } from 'd3-random';
import { seededRandom } from '../../core/math/random.ts';

/** Groups `{share, centre, spread}` of round normal points. Features past the end of a centre are noise. */
export function clouds(groups, count, features, seed = 1) {
  const normal = randomNormal.source(seededRandom(seed, 3))();
  const ends = cumsum(groups, ({ share }) => share * count);
  const labels = range(count).map((point) => ends.findIndex((end) => point + 0.5 < end));
  const points = range(features).map((k) =>
    Float64Array.from(
      labels,
      (label) => (groups[label].centre[k] ?? 0) + (groups[label].spread ?? 1) * normal(),
    ),
  );
  return { points, labels };
}

export const pair = (share, distance, spread = 1) => [
  { share: 1 - share, centre: [0] },
  { share, centre: [distance], spread },
];

export const standardised = (points) =>
  points.map((column) => {
    const spread = deviation(column) || 1;
    return column.map((value) => value / spread);
  });

/** The F1 of the true group that is found worst, each taking the cluster that suits it best. */
export function worstF1(truth, labels) {
  const shared = range(max(truth) + 1).map(() => range(max(labels) + 1).fill(0));
  const [sizes, found] = [shared.map(() => 0), shared[0].map(() => 0)];
  truth.forEach((group, point) => {
    shared[group][labels[point]]++;
    sizes[group]++;
    found[labels[point]]++;
  });
  return Math.min(
    ...shared.map((row, group) => max(row, (both, label) => (2 * both) / (sizes[group] + found[label]))),
  );
}
