// Mun, Bang and Kim, "Weighted Support Vector Machine for Extremely Imbalanced Data", §3.2.
import { cross, greatest, range } from 'd3-array';
import { type Random, seededRandom } from '../../../../math/random.ts';
import type { Points } from '../../../method.ts';
import { countOf, joined } from '../../../points.ts';
import { cSvc, type TwoClasses } from '../../../solvers/svm/classify.ts';
import type { Grid } from '../../../solvers/svm/grid-search.ts';
import type { Machine } from '../../../solvers/svm/machine.ts';
import { FOLD_TOLERANCE, foldsOf, gaussian, type Pair, rowsOf, usualGamma } from './pair.ts';
import { gMean, type Rates, ratesOf } from './rates.ts';
import { drawFrom, fitSphericalMixture, type SphericalMixture } from './spherical-mixture.ts';

const POWERS_OF_4 = range(-5, 6).map((power) => 4 ** power);
export const PAPER_GRID: Grid = { costs: POWERS_OF_4, gammas: POWERS_OF_4 };

/** Makes `count` synthetic positives. One that draws from their true density gives the paper's oracle form. */
export type Sampler = (positives: Points, count: number, random: Random) => Points;

export interface Weighting {
  /** IR: negatives for each positive, before either class was thinned. */
  imbalance: number;
  /** OR: real and synthetic positives for each real one. At 1, this is the two-weight SVM. */
  oversampling: number;
  /** c⁻, where c⁺ is 1. */
  missCost: number;
}

export interface TunedGswsvm {
  machine: Machine;
  gamma: number;
  cost: number;
  /** Cross-validated, unless a class had only one point. */
  rates: Rates | null;
}

/** A class is the rare one of many pairs, and needs its mixture only once. */
export function mixtureSampler(): Sampler {
  const mixtures = new WeakMap<Points, SphericalMixture>();
  return (positives, count, random) => {
    if (!mixtures.has(positives)) mixtures.set(positives, fitSphericalMixture(positives, random));
    return drawFrom(mixtures.get(positives)!, count, random);
  };
}

/** Eqs. 13 and 14. */
export function threeWeights(
  positives: number,
  { imbalance, oversampling, missCost }: Weighting,
): { drawn: number; negative: number; real: number; synthetic: number } {
  const negatives = imbalance * positives;
  const drawn = Math.floor((oversampling - 1) * positives);
  const observed = positives + negatives;
  const all = positives + negatives + drawn;
  const base = missCost * (negatives / all) * (positives / observed);
  const negative = ((positives + drawn) / all) * (negatives / observed);
  if (drawn === 0) return { drawn, negative, real: base, synthetic: 0 };
  const real = (base * oversampling) / 2;
  return { drawn, negative, real, synthetic: real / (oversampling - 1) };
}

/** The rows of Eq. 15: real positives, synthetic ones, then negatives, which also weigh for those left out. */
export function oversampled(
  { positives, negatives }: Pair,
  weighting: Weighting,
  random: Random,
  sample: Sampler = mixtureSampler(),
): Required<TwoClasses> {
  const count = countOf(positives);
  const { drawn, negative, real, synthetic } = threeWeights(count, weighting);
  const rows = rowsOf(
    { positives: drawn > 0 ? joined([positives, sample(positives, drawn, random)]) : positives, negatives },
    synthetic,
    (negative * weighting.imbalance * count) / countOf(negatives),
  );
  rows.weights.fill(real, 0, count);
  return rows;
}

/** The part of the paper's grid that suits the pair's scale. The middle comes first, so that a tie keeps it. */
export function nearGrid(pair: Pair): Grid {
  const usual = usualGamma(pair);
  return { costs: [1, 1 / 4, 4, 1 / 16], gammas: [4, 1, 16].map((factor) => factor * usual) };
}

/**
 * Algorithm 1, with C and γ of the best G-mean. A fold learns from at most `rows` real points of each class, draws its
 * own synthetic ones from those alone, and is scored on real ones.
 */
export function tuneGswsvm(
  pair: Pair,
  { costs, gammas }: Grid,
  options: Weighting & { rows: number; seed: number; sample?: Sampler },
): TunedGswsvm {
  const { rows: most, seed, sample } = options;
  const rowsFor = (own: Pair, stream: number): TwoClasses =>
    oversampled(own, options, seededRandom(seed + 1, stream), sample);
  const folds = foldsOf(pair, most, seed).map(({ learned, held }, fold) => ({
    rows: rowsFor(learned, fold + 1),
    held,
  }));
  const cells = cross(costs, gammas, (cost, gamma) => {
    const trials = folds.map(({ rows, held }) => ({
      machine: cSvc(rows, gaussian(gamma), cost, { tolerance: FOLD_TOLERANCE }),
      held,
    }));
    return { cost, gamma, rates: trials.length > 0 ? ratesOf(trials) : null };
  });
  const best = greatest(cells, ({ rates }) => (rates ? gMean(rates) : 0))!;
  return { ...best, machine: cSvc(rowsFor(pair, 0), gaussian(best.gamma), best.cost) };
}
