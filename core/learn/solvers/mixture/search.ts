// Finding the components: how many, if that is not given, and where.
import { cross, greatest, least, range, sum } from 'd3-array';
import { identity } from '../../../math/matrix.ts';
import { evenlySpaced, type Random } from '../../../math/random.ts';
import { kMeans } from '../k-means.ts';
import { assignment, type Prior } from './e-step.ts';
import { componentsFor, runEm, type Effort, type Fit } from './em.ts';
import { factored, pooled, type Component } from './gaussian.ts';
import { subsetOf, type Observations } from './observations.ts';
import { splitsOf, withSplits, type Split } from './split.ts';

const STARTS = 3;
const START_POINTS = 4000;

const entropyOf = (share: number): number =>
  share > 0 && share < 1 ? -share * Math.log(share) - (1 - share) * Math.log1p(-share) : 0;

/** The mixture with the two components joined whose difference adds least to the likelihood. */
function withOneLess(observations: Observations, components: readonly Component[]): Component[] {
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

const GLANCE: Effort = { steps: 6, tolerance: 1e-4 };
const SETTLE: Effort = { steps: 40, tolerance: 2e-4 };
const MOST_SWAPS = 20;

export function parametersOf(features: number): number {
  return 1 + features + (features * (features + 1)) / 2;
}

/** What the Bayesian information criterion charges for a component, in nats. */
export function priceOfComponent(features: number, points: number): number {
  return (parametersOf(features) * Math.log(points)) / 2;
}

/** A gain on a sample of the points is as noisy as the sample is coarse, so the price rises with that. */
function worthOf({ gain, coarseness }: Split, { columns, total }: Observations): number {
  return gain / (coarseness * priceOfComponent(columns.length, total / coarseness));
}

/** The best of several runs of k-means (3.6). */
export function startOf(
  observations: Observations,
  count: number,
  prior: Prior,
  random: Random,
): Component[] {
  const few = subsetOf(observations, evenlySpaced(observations.places.length, START_POINTS));
  const whole = { weight: 1, mean: prior.noise.map(() => 0), covariance: identity(prior.noise.length) };
  const fits = range(count > 1 ? STARTS : 1).map(() => {
    const parts = kMeans(few.columns, count, random).map((own) => subsetOf(few, own));
    return runEm(few, componentsFor(parts, whole, prior), prior, GLANCE);
  });
  return greatest(fits, ({ objective }) => objective)!.components;
}

/** Splits components for as long as that is worth its price, and there are fewer than `most`. */
export function grown(
  observations: Observations,
  start: Component[],
  prior: Prior,
  most: number,
  onRound: (count: number) => void,
): Fit {
  let fit = runEm(observations, start, prior, SETTLE);
  // A component that was nowhere near worth splitting is left alone, until no other is.
  let resting = new Set<number>();
  while (fit.components.length < most) {
    const tried = splitsOf(observations, fit.components, prior, (index) => resting.has(index));
    const worthy = tried
      .filter((split) => worthOf(split, observations) > 1)
      .sort((a, b) => worthOf(b, observations) - worthOf(a, observations))
      .slice(0, most - fit.components.length);
    if (worthy.length === 0 && resting.size === 0) break;
    if (worthy.length === 0) resting = new Set();
    else {
      for (const split of tried) if (worthOf(split, observations) < 0.5) resting.add(split.index);
      fit = runEm(observations, withSplits(fit.components, worthy), prior, SETTLE);
      onRound(fit.components.length);
    }
  }
  return fit;
}

/** Joins components for as long as that loses less than their price. The observations must be of equal weight. */
export function pruned(observations: Observations, start: Fit, prior: Prior): Fit {
  const price = priceOfComponent(observations.columns.length, observations.total);
  let fit = start;
  while (fit.components.length > 1) {
    const fewer = runEm(observations, withOneLess(observations, fit.components), prior, SETTLE);
    if (fit.objective - fewer.objective > price) break;
    fit = fewer;
  }
  return fit;
}

/** Keeps the number of components, and moves them from where they are idle to where they are lacking. */
export function rearranged(observations: Observations, start: Component[], prior: Prior): Fit {
  let fit = runEm(observations, start, prior, SETTLE);
  for (let swap = 0; swap < MOST_SWAPS && start.length > 1; swap++) {
    const worthy = splitsOf(observations, fit.components, prior).filter(
      (split) => worthOf(split, observations) > 0.5,
    );
    if (worthy.length === 0) break;
    const best = greatest(worthy, ({ gain }) => gain)!;
    const more = runEm(observations, withSplits(fit.components, [best]), prior, GLANCE);
    const next = runEm(observations, withOneLess(observations, more.components), prior, SETTLE);
    const isProgress = next.objective - fit.objective > 2 * SETTLE.tolerance * observations.total;
    if (next.objective > fit.objective) fit = next;
    if (!isProgress) break;
  }
  return fit;
}
