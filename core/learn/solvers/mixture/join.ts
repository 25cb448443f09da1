import { cross, least, range, sum } from 'd3-array';
import { assignment } from './e-step.ts';
import { type Component, factored, pooled } from './gaussian.ts';
import type { Observations } from './observations.ts';

const entropyOf = (share: number): number =>
  share > 0 && share < 1 ? -share * Math.log(share) - (1 - share) * Math.log1p(-share) : 0;

/** The mixture with the two components joined whose difference adds least to the likelihood. */
export function withOneLess(observations: Observations, components: readonly Component[]): Component[] {
  const count = components.length;
  const { labels, rivals, leads } = assignment(observations, components);
  const doubts = new Float64Array(count * count);
  labels.forEach((label, point) => {
    const doubt = entropyOf(1 / (1 + Math.exp(leads[point])));
    doubts[label * count + rivals[point]] +=
      ((observations.weights?.[point] ?? 1) * doubt) / observations.total;
  });

  const volumeOf = ({ weight, covariance }: Component): number =>
    (weight * factored(covariance)!.logDeterminant) / 2;
  const volumes = components.map(volumeOf);
  const joins = cross(range(count), range(count))
    .filter(([a, b]) => a < b)
    .map(([a, b]) => {
      const joined = pooled([components[a], components[b]]);
      // What the points tell of which of the two they came from is no gain, since one component need not say.
      const told =
        joined.weight * entropyOf(components[a].weight / joined.weight) -
        doubts[a * count + b] -
        doubts[b * count + a];
      return { a, b, joined, loss: volumeOf(joined) - sum([volumes[a], volumes[b]]) - told };
    });
  const { a, b, joined } = least(joins, ({ loss }) => loss)!;
  return components.with(a, joined).toSpliced(b, 1);
}
