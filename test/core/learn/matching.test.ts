// Chapter 2 of Lee's thesis. All points are simulated.
import { mean, pairs, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { clustered, donorsFor } from '../../../core/learn/methods/merge/donors.ts';
import { matcherOf } from '../../../core/learn/methods/merge/matcher.ts';
import { observed, stepped } from '../../../core/learn/methods/merge/missing-em.ts';
import { covarianceOf, factorsOf } from '../../../core/learn/methods/merge/ppca.ts';
import { narrowed } from '../../../core/learn/methods/merge/tubes.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { columnsOf, densityOf, draw, randomMixture } from '../../support/mixtures.ts';
import { clusters } from '../../support/samples.ts';

const THESIS = { model: 'joint', latent: 2, anchor: 0, assign: 'likeliest' };

const factorised = (components) =>
  components.map((component) => {
    const factors = factorsOf(component.covariance, 2);
    return { ...component, ...factors, covariance: covarianceOf(factors) };
  });

const tubeOf = (points, features) => narrowed({ features: range(points.length), points }, features);

/** Section 2.2.3: two clusters that overlap on the shared feature. */
const toy = [
  [0, 1],
  [0, 2],
].map((features, seed) =>
  tubeOf(
    clusters(
      [
        { centre: [0, -1, -1], count: 600 },
        { centre: [0, 1, 1], count: 400 },
      ],
      seed,
    ).points,
    features,
  ),
);
const guessesOf = (...kinds) =>
  kinds.map((signs) => [null, ...signs.map((centre) => ({ centre, deviation: 0.4 }))]);

/** The share of the first tube's points whose donor is from the other cluster. */
const crossed = (matcher) =>
  mean(matcher.donors(0, 1).indices, (donor, point) => Number(donor < 600 !== point < 600));

test('the toy example has four clusters by nearest neighbour, and two by Cluster-NN', () => {
  expect(crossed(matcherOf(toy, null, { ...THESIS, model: 'none' }, 1))).toBeCloseTo(2 * 0.6 * 0.4, 1);
  for (const options of [THESIS, { ...THESIS, model: 'pairwise', anchor: 0.3, assign: 'drawn' }])
    expect(crossed(matcherOf(toy, guessesOf([-1, -1], [1, 1]), options, 1))).toBe(0);
});

test('a wrong table gives the wrong merge of Figure 2.6 f', () => {
  expect(crossed(matcherOf(toy, guessesOf([-1, 1], [1, -1]), THESIS, 1))).toBe(1);
});

test('one cluster is plain nearest neighbour', () => {
  const [one, plain] = ['joint', 'none'].map((model) =>
    matcherOf(toy, guessesOf([0, 0]), { ...THESIS, model }, 1),
  );
  expect(one.donors(1, 0).indices).toEqual(plain.donors(1, 0).indices);
});

test("with nothing missing, a round is Tipping and Bishop's", () => {
  const start = factorised(randomMixture(3, 5, 1, 1));
  const { rows } = draw(randomMixture(3, 5, 1, 1), 400, 1);
  const densities = start.map(densityOf);
  const odds = rows.map((row) => start.map(({ weight }, k) => weight * densities[k](row)));
  const { components, logLikelihood } = stepped([observed(tubeOf(columnsOf(rows), range(5)))], start);
  expect(logLikelihood).toBeCloseTo(
    sum(odds, (own) => Math.log(sum(own))),
    5,
  );
  components.forEach((found, k) => {
    // By way of each point's latent variable, and not of the local covariance.
    const shares = odds.map((own) => own[k] / sum(own));
    const centre = range(5).map((j) => sum(rows, (row, n) => shares[n] * row[j]) / sum(shares));
    const [W, X, R] = [
      new Matrix(start[k].loadings),
      new Matrix(rows).subRowVector(centre),
      Matrix.diag(shares),
    ];
    const inverseM = inverse(
      W.transpose()
        .mmul(W)
        .add(Matrix.eye(2, 2, start[k].noise)),
    );
    const T = X.mmul(W).mmul(inverseM);
    const TT = T.transpose()
      .mmul(R)
      .mmul(T)
      .add(Matrix.mul(inverseM, start[k].noise * sum(shares)));
    const XT = X.transpose().mmul(R).mmul(T);
    const next = XT.mmul(inverse(TT));
    const residual =
      X.transpose().mmul(R).mmul(X).trace() -
      2 * XT.mmul(next.transpose()).trace() +
      next.transpose().mmul(next).mmul(TT).trace();
    expect([found.weight, found.noise, ...found.mean, ...found.loadings.flat()]).toEqual(
      [sum(shares) / 400, residual / 5 / sum(shares), ...centre, ...next.to1DArray()].map((value) =>
        expect.closeTo(value, 6),
      ),
    );
  });
});

test('the log-likelihood never falls, whatever is missing', () => {
  const patterns = fc.array(fc.subarray([1, 2, 3, 4]), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(patterns, fc.nat(), (own, seed) => {
      const truth = randomMixture(3, 5, seed, 2);
      const tubes = own.map((features, tube) =>
        observed(tubeOf(columnsOf(draw(truth, 150, seed + tube).rows), [0, ...features])),
      );
      let now = { components: factorised(randomMixture(3, 5, seed + 1, 2)) };
      const trace = range(25).map(() => (now = stepped(tubes, now.components)).logLikelihood);
      expect(Math.min(...pairs(trace, (a, b) => b - a))).toBeGreaterThan(-1e-6);
      expect(trace.at(-1)).toBeGreaterThan(trace[0]);
    }),
    { numRuns: 15 },
  );
});

const line = (weight, centre) => ({ weight, mean: [centre], covariance: [[1]] });

test('drawn clusters keep their sizes where they overlap, and the likeliest do not', () => {
  const components = [line(0.8, 0), line(0.2, 1)];
  const tube = { features: [0], points: columnsOf(draw(components, 20_000, 1).rows) };
  expect(mean(clustered(tube, components, seededRandom(1)).labels)).toBeCloseTo(0.2, 1.7);
  expect(mean(clustered(tube, components).labels)).toBeLessThan(0.1);
});

test('a point whose cluster has no donor takes the next likeliest, and is counted', () => {
  const components = [line(0.4, 0), line(0.3, 10), line(0.3, 16)];
  const [recipient, donor] = [
    [0, 9.9, 16],
    [4.9, 17],
  ].map((values) => clustered({ features: [0], points: [Float64Array.from(values)] }, components));
  expect(donorsFor(recipient, donor, components, 1)).toMatchObject({
    indices: Uint32Array.of(0, 1, 1),
    displaced: 1,
  });
});
