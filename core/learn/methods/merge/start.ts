// Algorithm 2.2. The points cannot say which cluster of one tube is which of another, so the start must.
import { range, sum } from 'd3-array';
import { summarise } from '../../../kernels/columns.ts';
import { identity } from '../../../math/matrix.ts';
import type { Random } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import { joined, pick } from '../../points.ts';
import { kMeans } from '../../solvers/k-means.ts';
import { factored, marginalOf, pooled, type Component } from '../../solvers/mixture/gaussian.ts';
import { expectedIn, observed, type Factorised } from './missing-em.ts';
import { covarianceOf, factorsOf } from './ppca.ts';
import { narrowed, sharedBy, thinnedTube, type Tube } from './tubes.ts';

const WEIGHING_ROUNDS = 50;
const WEIGHED_POINTS = 3000;
const SHARED_CLUSTERS = 6;
const CLUSTERED_POINTS = 4000;
const LEAST_WEIGHT = 1e-9;
const RIDGE = 1e-3;

/** For each feature, where a kind of point is expected and how closely. Null is anywhere. */
export type Guess = ({ centre: number; deviation: number } | null)[];

/** For want of any knowledge: clusters of the features that all tubes have. */
export function guessesFromShared(tubes: readonly Tube[], size: number, random: Random): Guess[] {
  const shared = sharedBy(tubes);
  const points = joined(
    tubes.map((tube) => thinnedTube(narrowed(tube, shared), CLUSTERED_POINTS / tubes.length).points),
  );
  const clusters = kMeans(points, SHARED_CLUSTERS, random).filter(({ length }) => length > 0);
  return clusters.map((own) => {
    const summaries = pick(points, own).map((column) => summarise(column));
    return range(size).map((feature) => {
      const summary = summaries[shared.indexOf(feature)];
      return summary ? { centre: summary.mean, deviation: Math.max(0.05, summary.deviation || 0) } : null;
    });
  });
}

function roughly(guess: Guess, weight: number): Component {
  return {
    weight,
    mean: guess.map((own) => own?.centre ?? 0),
    covariance: identity(guess.length).map((row, j) => row.with(j, (guess[j]?.deviation ?? 1) ** 2)),
  };
}

/** Features that no tube has together are taken to be independent, given those that all have. */
function assembled(tubes: readonly Tube[], moments: readonly Component[], rough: Component): Component {
  const among = (features: number[]): Component | null => {
    const parts = tubes.flatMap((tube, index) => {
      const places = features.map((feature) => tube.features.indexOf(feature));
      const { weight } = moments[index];
      // A tube that has no such points leaves the guess as it is.
      const seen = places.includes(-1) ? null : { ...marginalOf(moments[index], places), weight };
      return seen ? [seen, { ...marginalOf(rough, features), weight: 1 }] : [];
    });
    return parts.length > 0 ? pooled(parts) : null;
  };
  const shared = sharedBy(tubes);
  const common = among(shared)!.covariance.map((row, j) => row.with(j, row[j] + RIDGE));
  const { precision } = factored(common)!;
  const features = range(rough.mean.length);
  const known = features.map((j) => features.map((k) => among([j, k])?.covariance[0][1]));
  const links = known.map((row) => shared.map((feature) => row[feature] ?? 0));
  const implied = (j: number, k: number): number =>
    sum(precision, (row, c) => links[j][c] * dot(row, links[k]));
  return {
    weight: rough.weight,
    mean: features.map((j) => among([j])?.mean[0] ?? 0),
    covariance: known.map((row, j) =>
      row.map((value, k) => value ?? implied(Math.min(j, k), Math.max(j, k))),
    ),
  };
}

/**
 * Kinds that differ only in another tube's features lie on the same points, so the nearest centre cannot divide them.
 * Each point is shared out instead, until the kinds' sizes suit all the tubes. Plain EM would take thousands of rounds
 * to empty a kind that is absent, so its steps gather momentum for as long as they gain.
 */
function weighed(tubes: readonly Tube[], guesses: readonly Guess[]): Component[] {
  const few = tubes.map((tube) => observed(thinnedTube(tube, WEIGHED_POINTS)));
  const normalised = (weights: number[]): number[] =>
    weights.map((weight) => weight / sum(weights) + LEAST_WEIGHT);
  let weights = normalised(guesses.map(() => 1));
  let tried = weights;
  let last = -Infinity;
  for (let round = 0, run = 0; round < WEIGHING_ROUNDS; round++) {
    const rough = guesses.map((guess, k) => roughly(guess, tried[k]));
    const parts = few.map((tube) => expectedIn(tube, rough));
    const objective = sum(parts, (part) => part.objective);
    const before = weights;
    [run, last] = [objective > last ? run + 1 : 0, objective];
    weights = normalised(guesses.map((_, k) => sum(parts, ({ moments }) => moments[k].weight)));
    const momentum = run / (run + 3);
    tried = normalised(weights.map((weight, k) => weight * (weight / before[k]) ** momentum));
  }
  return guesses.map((guess, k) => roughly(guess, weights[k]));
}

export function startFrom(tubes: readonly Tube[], guesses: readonly Guess[], latent: number): Factorised[] {
  const rough = weighed(tubes, guesses);
  const parts = tubes.map((tube) => expectedIn(observed(tube), rough).moments);
  return rough.map((each, k) => {
    const component = assembled(
      tubes,
      parts.map((own) => own[k]),
      each,
    );
    const factors = factorsOf(component.covariance, latent);
    return { ...component, ...factors, covariance: covarianceOf(factors) };
  });
}
