import { readFileSync } from 'node:fs';
import { max, maxIndex, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { mixtures } from '../../../core/kernels/mixture.ts';
import { assignment, expectation } from '../../../core/learn/solvers/mixture/e-step.ts';
import { marginalOf } from '../../../core/learn/solvers/mixture/gaussian.ts';
import { observationsOf, openWindow } from '../../../core/learn/solvers/mixture/observations.ts';
import { columnsOf, densityOf, draw, randomMixture } from '../../support/mixtures.ts';

const SCIPY = JSON.parse(
  readFileSync(new URL('../../fixtures/truncated-moments.json', import.meta.url), 'utf8'),
);

test.each([
  ['one dimension', [1], 1e-6, 1e-6],
  ['two and three', [2, 3], 1e-6, 1e-5],
  ['four to ten, which are approximated', [4, 6, 10], 0.015, 0.06],
])("truncated moments are SciPy's in %s", (_, sizes, logLimit, limit) => {
  const cases = SCIPY.filter(({ lower }) => sizes.includes(lower.length));
  expect(cases.length).toBeGreaterThan(5);
  for (const { covariance, lower, upper, truth } of cases) {
    const found = mixtures.truncatedMoments(
      covariance,
      lower.map((side) => side ?? -Infinity),
      upper.map((side) => side ?? Infinity),
      true,
    );
    // In the truncated distribution's own deviations, which far out are tiny.
    const units = truth.covariance.map((row, j) => Math.sqrt(row[j]));
    expect(Math.abs(found.logProbability - truth.log)).toBeLessThan(logLimit);
    expect(max(units, (unit, j) => Math.abs(found.mean[j] - truth.mean[j]) / unit)).toBeLessThan(limit);
    expect(
      max(units, (a, j) =>
        max(units, (b, k) => Math.abs(found.covariance[j][k] - truth.covariance[j][k]) / a / b),
      ),
    ).toBeLessThan(limit);
  }
});

/** Equations 3.19 to 3.25 for one event and one component. */
function completed(component, values, sides) {
  const { mean, covariance } = component;
  const [seen, hidden] = [true, false].map((isSeen) =>
    range(values.length).filter((j) => !sides[j] === isSeen),
  );
  const density = seen.length > 0 ? densityOf(marginalOf(component, seen))(seen.map((j) => values[j])) : 1;
  const [point, doubt] = [[...values], values.map(() => values.map(() => 0))];
  if (hidden.length === 0) return { density, point, doubt };
  const block = (rows, columns) => new Matrix(covariance).selection(rows, columns);
  let [centre, spread] = [hidden.map((j) => mean[j]), block(hidden, hidden)];
  if (seen.length > 0) {
    const slopes = block(hidden, seen).mmul(inverse(block(seen, seen)));
    centre = centre.map((value, a) => value + sum(seen, (j, b) => slopes.get(a, b) * (values[j] - mean[j])));
    spread = Matrix.sub(spread, slopes.mmul(block(seen, hidden)));
  }
  const bounds = (side) =>
    hidden.map((j, a) => (sides[j] === side ? side * Infinity : values[j] - centre[a]));
  const moments = mixtures.truncatedMoments(spread.to2DArray(), bounds(-1), bounds(1), true);
  hidden.forEach((j, a) => {
    point[j] = centre[a] + moments.mean[a];
    hidden.forEach((k, b) => (doubt[j][k] = moments.covariance[a][b]));
  });
  return { density: density * Math.exp(moments.logProbability), point, doubt };
}

test('the E step is its naive twin, for any pattern of censoring', () => {
  const sizes = [
    fc.integer({ min: 1, max: 3 }),
    fc.integer({ min: 1, max: 5 }),
    fc.integer({ min: 1, max: 70 }),
  ];
  fc.assert(
    fc.property(...sizes, fc.nat(), (count, features, events, seed) => {
      const components = randomMixture(count, features, seed, 1);
      const rows = draw(components, events, seed).rows.map((row) =>
        row.map((x) => Math.min(1, Math.max(-1.5, x))),
      );
      const sides = rows.map((row) => row.map((x) => (x === 1 ? 1 : x === -1.5 ? -1 : 0)));
      const observations = observationsOf({
        points: columnsOf(rows),
        sides: columnsOf(sides).map((column) => Int8Array.from(column)),
        ...openWindow(features),
      });
      const parts = rows.map((row, event) => components.map((each) => completed(each, row, sides[event])));
      const odds = parts.map((own) => own.map(({ density }, k) => density * components[k].weight));
      const prior = { noise: range(features).fill(0), strength: 0 };
      const { moments, objective } = expectation(observations, components, prior, true);

      expect(objective / events).toBeCloseTo(sum(odds, (own) => Math.log(sum(own))) / events, 3);
      moments.forEach(({ weight, mean, covariance }, k) => {
        const total = (of) =>
          sum(parts, (own, event) => (odds[event][k] / sum(odds[event])) * of(own[k])) / events;
        expect(weight / events).toBeCloseTo(
          total(() => 1),
          3,
        );
        mean.forEach((a, i) => {
          expect((a * weight) / events).toBeCloseTo(
            total(({ point }) => point[i]),
            2,
          );
          mean.forEach((b, j) =>
            expect(((covariance[i][j] + a * b) * weight) / events).toBeCloseTo(
              total(({ point, doubt }) => point[i] * point[j] + doubt[i][j]),
              2,
            ),
          );
        });
      });
      const { labels, leads } = assignment(observations, components);
      observations.places.forEach((event, place) => {
        if (leads[place] > 0.1) expect(labels[place]).toBe(maxIndex(odds[event]));
      });
    }),
    { numRuns: 40 },
  );
});

test('arrays of the wrong shape are refused', () => {
  const events = observationsOf({ points: [new Float64Array(4)], sides: [null], ...openWindow(1) });
  const one = { logWeights: Float64Array.of(0), means: Float64Array.of(0), covariances: Float64Array.of(1) };
  const run = (sums, change, components = one) =>
    mixtures.expectMixture(new Float64Array(sums), { ...events, ...change }, components, false);
  expect(run(3, {})).toBeCloseTo(-2 * Math.log(2 * Math.PI), 10);
  expect(() => run(2, {})).toThrow('sums');
  expect(() => run(3, { ends: Uint32Array.of(5) })).toThrow('patterns');
  expect(() => run(3, {}, { ...one, means: new Float64Array(2) })).toThrow('components');
});
