import { max, mean, range, sum, variance } from 'd3-array';
import type { Points } from '../method.ts';

/** Keeps a pile of identical values from seeming to part the classes perfectly. */
const LEAST_VARIANCE = 0.05;
/** Beside the greatest. In a wider panel it is lower, or the many features that do not matter would add up. */
const LEAST_RELEVANCE = 0.15;
const USUAL_FEATURES = 8;

/** For each feature, from 0 to 1, how far apart the two furthest classes' marks are, beyond chance. */
export function contrastsOf(marked: readonly Points[]): number[] {
  return range(marked[0].length).map((feature) => {
    const moments = marked.map(({ [feature]: column }) => {
      const scatter = (variance(column) ?? 1) + LEAST_VARIANCE;
      return { centre: mean(column)!, scatter, noise: scatter / column.length };
    });
    const apart = max(moments, (a) =>
      max(moments, (b) => ((a.centre - b.centre) ** 2 - 2 * (a.noise + b.noise)) / (a.scatter + b.scatter)),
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
