// Simulated mixtures, and the generators of Table 3.2 in Lee's thesis.
import { mean, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { CholeskyDecomposition, determinant, inverse, Matrix } from 'ml-matrix';
import { chooseAmong, CLUSTER_METHODS } from '../../core/learn/registry.ts';
import { seededRandom } from '../../core/math/random.ts';
import { discover } from '../../core/operations/discover/find-clusters.ts';
import { sampleOf } from './samples.ts';

/** `count` rows from components `{weight, mean, covariance}`, and the component of each. */
export function draw(components, count, seed) {
  const random = seededRandom(seed, 7);
  const normal = randomNormal.source(random)();
  const factors = components.map(({ covariance }) =>
    new CholeskyDecomposition(covariance).lowerTriangularMatrix.to2DArray(),
  );
  const labels = range(count).map(() => {
    let left = random() * sum(components, ({ weight }) => weight);
    return components.findIndex(({ weight }) => (left -= weight) < 0);
  });
  const rows = labels.map((label) => {
    const noise = factors[label].map(() => normal());
    return factors[label].map(
      (row, j) => components[label].mean[j] + sum(row, (value, k) => value * noise[k]),
    );
  });
  return { rows, labels };
}

export const columnsOf = (rows) => rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]));

/** A sample whose channels are A, B and so on. */
export const lettered = (columns, options) =>
  sampleOf(Object.fromEntries(columns.map((column, j) => [String.fromCodePoint(65 + j), column])), options);

/** Tilted components of unequal sizes, whose deviations are about 1 and whose centres lie within `reach` of 0. */
export function randomMixture(count, features, seed, reach = 5) {
  const random = seededRandom(seed, 3);
  const normal = randomNormal.source(random)();
  const weights = range(count).map(() => 0.2 + random() ** 2);
  return weights.map((weight) => {
    const factor = range(features).map(() => range(2 * features + 2).map(() => normal()));
    return {
      weight: weight / sum(weights),
      mean: range(features).map(() => reach * (2 * random() - 1)),
      covariance: factor.map((a) => factor.map((b) => mean(a, (value, k) => value * b[k]))),
    };
  });
}

export function densityOf({ mean: centre, covariance }) {
  const precision = inverse(new Matrix(covariance)).to2DArray();
  const peak = 1 / Math.sqrt((2 * Math.PI) ** centre.length * determinant(new Matrix(covariance)));
  return (x) =>
    peak *
    Math.exp(
      -sum(precision, (row, j) => (x[j] - centre[j]) * sum(row, (value, k) => value * (x[k] - centre[k]))) /
        2,
    );
}

/** KL(truth ‖ fit) over 10,000 draws, as the thesis has it. */
function divergence(truth, fit) {
  const [p, q] = [truth, fit].map((components) => {
    const densities = components.map(densityOf);
    return (x) => Math.log(sum(components, ({ weight }, k) => weight * densities[k](x)));
  });
  return mean(draw(truth, 10_000, 999).rows, (x) => p(x) - q(x));
}

const line = (weight, centre, variance) => ({ weight, mean: [centre], covariance: [[variance]] });
const plane = (means) =>
  [
    [0.5, 20, 0, 5],
    [0.2, 5, 0, 20],
    [0.3, 20, 10, 20],
  ].map(([weight, xx, xy, yy], k) => ({
    weight,
    mean: means[k],
    covariance: [
      [xx, xy],
      [xy, yy],
    ],
  }));

/** The first channel is truncated below 0. All else outside 0 to `top` is censored. */
export const THESIS_CASES = {
  '1-D a': { top: 40, target: 0.05, truth: [line(1, 3, 400)] },
  '1-D b': { top: 40, target: 0.13, truth: [line(1, -8, 400)] },
  '1-D c': { top: 20, target: 0.69, truth: [line(0.6, -3, 20), line(0.4, 15, 20)] },
  '2-D a': {
    top: 25,
    target: 0.05,
    truth: plane([
      [3, 3],
      [13, 3],
      [20, 20],
    ]),
  },
  '2-D b': {
    top: 25,
    target: 0.99,
    truth: plane([
      [-3, 3],
      [10, -1],
      [20, 20],
    ]),
  },
};

/** What the instrument would record of 1,000 draws. */
export function recorded({ truth, top }, seed) {
  const rows = draw(truth, 1000, seed).rows.filter(([x]) => x >= 0);
  return columnsOf(rows.map((row) => row.map((value) => Math.min(top, Math.max(0, value)))));
}

/** `limits` is given, found or ignored. */
export function thesisDivergence(example, seed, limits) {
  const { truth, top } = example;
  const given = {
    truncate: [['A', [0, null]]],
    censor: [
      ['A', [null, top]],
      ['B', [0, top]],
    ].slice(0, truth[0].mean.length),
  };
  const { model } = discover(
    [{ sample: lettered(recorded(example, seed)) }],
    chooseAmong(CLUSTER_METHODS, limits === 'ignored' ? 'em' : undefined),
    { components: truth.length, scales: null, seed, ...(limits === 'given' && given) },
  );
  return divergence(truth, model.components);
}
