// Cluster-NN (Algorithm 2.1) on any number of tubes, by either way of section 2.5.
import { range } from 'd3-array';
import { seededRandom } from '../../../math/random.ts';
import { remembered } from '../../../remembered.ts';
import type { Component } from '../../solvers/mixture/gaussian.ts';
import { type Clustered, clustered, type Donors, donorsFor } from './donors.ts';
import { fitted, observed } from './missing-em.ts';
import { type Guess, guessesFromShared, startFrom } from './start.ts';
import { featuresOf, thinnedTube, type Tube } from './tubes.ts';

/** Of all tubes together. The thesis fitted as many. */
const FITTED_POINTS = 20_000;
const LEAST_FITTED = 5000;

export type MatchOptions = {
  /** One model for all tubes, one for each pair, or none, which is plain nearest neighbour. */
  model: 'joint' | 'pairwise' | 'none';
  latent: number;
  anchor: number;
  assign: 'drawn' | 'likeliest';
};

export interface Matcher {
  donors(recipient: number, donor: number): Donors;
  /** On every feature, one for each guess. A model of a pair knows nothing of the features that neither has. */
  componentsFor(first: number, second: number): Component[];
}

function modelOf(
  tubes: readonly Tube[],
  guesses: readonly Guess[] | null,
  { latent, anchor }: MatchOptions,
  seed: number,
): Component[] {
  const features = featuresOf(tubes);
  const most = Math.max(LEAST_FITTED, Math.floor(FITTED_POINTS / tubes.length));
  const own = tubes.map((tube) => ({
    ...thinnedTube(tube, most),
    features: tube.features.map((feature) => features.indexOf(feature)),
  }));
  const kinds =
    guesses?.map((guess) => features.map((feature) => guess[feature])) ??
    guessesFromShared(own, features.length, seededRandom(seed));
  const places = range(features.at(-1)! + 1).map((feature) => features.indexOf(feature));
  return fitted(own.map(observed), startFrom(own, kinds, latent), guesses ? anchor : 0).map(
    ({ weight, mean, covariance }) => ({
      weight,
      mean: places.map((j) => mean[j] ?? 0),
      covariance: places.map((j, row) =>
        places.map((k, column) => covariance[j]?.[k] ?? Number(row === column)),
      ),
    }),
  );
}

/** Without `guesses`, the clusters start from the features that the tubes share. */
export function matcherOf(
  tubes: readonly Tube[],
  guesses: readonly Guess[] | null,
  options: MatchOptions,
  seed: number,
): Matcher {
  const { model, assign } = options;
  const membersFor = (a: number, b: number): number[] =>
    model === 'joint' ? range(tubes.length) : [Math.min(a, b), Math.max(a, b)];
  const componentsOf = remembered((...members: number[]) =>
    model === 'none'
      ? []
      : modelOf(
          members.map((index) => tubes[index]),
          guesses,
          options,
          seed,
        ),
  );
  const clusteredIn = remembered((index: number, ...members: number[]): Clustered => {
    const random = assign === 'drawn' ? seededRandom(seed, index + 1) : undefined;
    return model === 'none' ? tubes[index] : clustered(tubes[index], componentsOf(...members), random);
  });
  return {
    componentsFor: (a, b) => componentsOf(...membersFor(a, b)),
    donors(recipient, donor) {
      const members = membersFor(recipient, donor);
      return donorsFor(
        clusteredIn(recipient, ...members),
        clusteredIn(donor, ...members),
        componentsOf(...members),
        seed,
      );
    },
  };
}
