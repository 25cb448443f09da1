// A mixture of round Gaussians with one variance: few enough parameters for some tens of points.
import { bisectRight, cumsum, least, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import type { Random } from '../../../../math/random.ts';
import { dot, type Vector } from '../../../../math/vector.ts';
import type { Points } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { distancesFrom, kMeans } from '../../../solvers/k-means.ts';

const MAX_SUBGROUPS = 9;
const MAX_ROUNDS = 50;
/** The least gain in log-likelihood per point that is worth another round. */
const TOLERANCE = 1e-3;
/** Keeps the likelihood of identical points finite. */
const MIN_VARIANCE = 1e-12;

export interface SphericalMixture {
  weights: number[];
  means: Vector[];
  variance: number;
}

/** `shares` has each point's share in each component. */
function maximised(points: Points, shares: readonly Float64Array[]): SphericalMixture {
  const live = shares.map((own) => ({ own, mass: sum(own) })).filter(({ mass }) => mass > 0);
  const means = live.map(({ own, mass }) => points.map((column) => dot(own, column) / mass));
  const scatter = sum(live, ({ own }, k) => dot(own, distancesFrom(points, means[k])));
  return {
    weights: live.map(({ mass }) => mass / countOf(points)),
    means,
    variance: Math.max(MIN_VARIANCE, scatter / (countOf(points) * points.length)),
  };
}

function expected(
  points: Points,
  { weights, means, variance }: SphericalMixture,
): { shares: Float64Array[]; logLikelihood: number } {
  const shares = means.map((mean) => distancesFrom(points, mean));
  const logWeights = weights.map(Math.log);
  let logLikelihood = (-countOf(points) * points.length * Math.log(2 * Math.PI * variance)) / 2;
  for (let point = 0; point < countOf(points); point++) {
    let [top, total] = [-Infinity, 0];
    for (let k = 0; k < shares.length; k++)
      top = Math.max(top, (shares[k][point] = logWeights[k] - shares[k][point] / (2 * variance)));
    for (const own of shares) total += own[point] = Math.exp(own[point] - top);
    for (const own of shares) own[point] /= total;
    logLikelihood += top + Math.log(total);
  }
  return { shares, logLikelihood };
}

function fitComponents(
  points: Points,
  components: number,
  random: Random,
): SphericalMixture & { bic: number } {
  const count = countOf(points);
  let shares = kMeans(points, components, random).map((members): Float64Array => {
    const own = new Float64Array(count);
    for (const member of members) own[member] = 1;
    return own;
  });
  for (let round = 1, before = -Infinity; ; round++) {
    const mixture = maximised(points, shares);
    const next = expected(points, mixture);
    if (round === MAX_ROUNDS || next.logLikelihood - before < TOLERANCE * count) {
      const parameters = mixture.means.length * (points.length + 1);
      return { ...mixture, bic: parameters * Math.log(count) - 2 * next.logLikelihood };
    }
    [shares, before] = [next.shares, next.logLikelihood];
  }
}

/** With a component for each point the likelihood has no bound, so there are at least two points to each. */
export function mostSubgroups(points: Points): number {
  return Math.max(1, Math.min(MAX_SUBGROUPS, countOf(points) >> 1));
}

/** By EM from k-means, with the number of components that BIC prefers. */
export function fitSphericalMixture(points: Points, random: Random): SphericalMixture {
  const fits = range(mostSubgroups(points)).map((k) => fitComponents(points, k + 1, random));
  return least(fits, ({ bic }) => bic)!;
}

export function drawFrom(
  { weights, means, variance }: SphericalMixture,
  count: number,
  random: Random,
): Points {
  const ends = cumsum(weights);
  const noise = randomNormal.source(random)(0, Math.sqrt(variance));
  const centres = range(count).map(() => means[bisectRight(ends, random(), 0, means.length - 1)]);
  return means[0].map((_, feature) => Float64Array.from(centres, (centre) => centre[feature] + noise()));
}
