import { max, mean, range, sum, variance } from 'd3-array';
import type { Points } from '../../method.ts';
import { scaled, thinnedTo } from '../../points.ts';

/** Keeps a pile of identical values from seeming to part the classes perfectly. */
const LEAST_VARIANCE = 0.05;
/** Beside the greatest. In a wider panel it is lower, or the many features that do not matter would add up. */
const LEAST_RELEVANCE = 0.15;
const USUAL_FEATURES = 8;
const PROBES = 200;
const NEIGHBOUR_FEATURES = 6;

function momentsOf(column: Float64Array): { centre: number; scatter: number; noise: number } {
  const scatter = (variance(column) ?? 1) + LEAST_VARIANCE;
  return { centre: mean(column)!, scatter, noise: scatter / column.length };
}

/** For each feature, from 0 to 1, how far apart the two furthest classes' marks are, beyond chance. */
export function contrastsOf(marked: readonly Points[]): number[] {
  // The more pairs there are, the further apart the furthest is by chance.
  const chance = 2 + 2 * Math.log((marked.length * (marked.length - 1)) / 2);
  return range(marked[0].length).map((feature) => {
    const moments = marked.map((own) => momentsOf(own[feature]));
    const apart = max(moments, (a) =>
      max(
        moments,
        (b) => ((a.centre - b.centre) ** 2 - chance * (a.noise + b.noise)) / (a.scatter + b.scatter),
      ),
    )!;
    return apart > 0 ? Math.sqrt(apart / (1 + apart)) : 0;
  });
}

/** Scales in proportion to relevance, whose squares add up to `gamma`. No feature is dropped. */
export function scalesFor(relevance: readonly number[], gamma: number): number[] {
  const least =
    (LEAST_RELEVANCE * (max(relevance) || 1)) / Math.sqrt(Math.max(1, relevance.length / USUAL_FEATURES));
  const floored = relevance.map((value) => Math.max(value, least));
  const factor = Math.sqrt(gamma / sum(floored, (value) => value ** 2));
  return floored.map((value) => value * factor);
}

/** The `most` features on which marks differ most from the sample or from other marks, in centre or in spread. */
export function tellingFeatures([sample, own, rivals]: Points[], most: number): number[] {
  if (own.length <= most) return range(own.length);
  const [mine, ...others] = [own, sample, rivals].map((points) => thinnedTo(points, PROBES).map(momentsOf));
  const divergences = mine.map(({ centre, scatter }, feature) =>
    max(
      others,
      ({ [feature]: other }) =>
        (scatter + (centre - other.centre) ** 2) / other.scatter - Math.log(scatter / other.scatter),
    )!,
  );
  return range(own.length)
    .sort((a, b) => divergences[b] - divergences[a])
    .slice(0, most);
}

/** In kernel widths, on the features that count most. A search for neighbours slows sharply with more. */
export function placedFor(points: Points, scales: readonly number[]): Points {
  const features = range(scales.length)
    .sort((a, b) => scales[b] - scales[a])
    .slice(0, NEIGHBOUR_FEATURES);
  return scaled(
    features.map((feature) => points[feature]),
    features.map((feature) => scales[feature]),
  );
}
