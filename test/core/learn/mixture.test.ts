// Chapter 3 of Lee's thesis. All events are simulated.
import { max, mean, pairs, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectation } from '../../../core/learn/solvers/mixture/e-step.ts';
import { runEm } from '../../../core/learn/solvers/mixture/em.ts';
import { fitMixture } from '../../../core/learn/solvers/mixture/fit.ts';
import { groupsAt, halvesOf, rankOf } from '../../../core/learn/solvers/mixture/groups.ts';
import { maximised } from '../../../core/learn/solvers/mixture/m-step.ts';
import { observationsOf, unlimited } from '../../../core/learn/solvers/mixture/observations.ts';
import { mergesOf, populationsAmong } from '../../../core/learn/solvers/mixture/valleys.ts';
import {
  columnsOf,
  densityOf,
  draw,
  randomMixture,
  recorded,
  THESIS_CASES,
  thesisDivergence,
} from '../../support/mixtures.ts';

const bare = (features) => ({ noise: range(features).fill(0), strength: 0 });

describe.each(Object.entries(THESIS_CASES))('case %s of Table 3.2', (_name, example) => {
  test('is recovered over 20 seeds, where plain EM is far off', () => {
    const runs = range(1, 21).map((seed) => thesisDivergence(example, seed, 'given'));
    expect(mean(runs)).toBeLessThan(example.target);
    expect(max(runs)).toBeLessThan(3);
    expect(thesisDivergence(example, 1, 'ignored')).toBeGreaterThan(2 * mean(runs));
  });

  // The fitter stops at a step that falls, so these are taken without it.
  test('has an objective that no step of EM lowers', () => {
    const points = recorded(example, 1);
    const observations = observationsOf({
      points,
      sides: points.map((column) =>
        Int8Array.from(column, (x) => (x === example.top ? 1 : x === 0 ? -1 : 0)),
      ),
      lower: points.map((_, j) => (j === 0 ? 0 : -Infinity)),
      upper: points.map(() => Infinity),
    });
    const prior = { ...bare(points.length), strength: 0.02 };
    const start = example.truth.map((each) => ({ ...each, mean: each.mean.map((value) => 0.5 * value + 6) }));
    let now = expectation(observations, start, prior, true);
    const trace = range(150).map(
      () => (now = expectation(observations, maximised(now, prior, observations), prior, true)).objective,
    );
    expect(Math.min(...pairs(trace, (a, b) => b - a))).toBeGreaterThan(-1e-6);
    expect(trace.at(-1)).toBeGreaterThan(trace[0]);
  });
});

test('without limits, a step is that of textbook EM', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 4 }),
      fc.integer({ min: 1, max: 4 }),
      fc.nat(),
      (count, features, seed) => {
        const start = randomMixture(count, features, seed, 1);
        const { rows } = draw(start, 200, seed);
        const densities = start.map(densityOf);
        const odds = rows.map((row) => start.map(({ weight }, k) => weight * densities[k](row)));
        const observations = observationsOf(unlimited(columnsOf(rows)));
        const next = maximised(
          expectation(observations, start, bare(features)),
          bare(features),
          observations,
        );
        next.forEach((found, k) => {
          const total = (of) => sum(rows, (row, event) => (of(row) * odds[event][k]) / sum(odds[event]));
          const size = total(() => 1);
          const centre = range(features).map((j) => total((row) => row[j]) / size);
          expect(found.weight).toBeCloseTo(size / rows.length, 8);
          centre.forEach((a, i) => {
            expect(found.mean[i]).toBeCloseTo(a, 8);
            centre.forEach((b, j) =>
              expect(found.covariance[i][j]).toBeCloseTo(
                total((row) => (row[i] - a) * (row[j] - b)) / size,
                8,
              ),
            );
          });
        });
      },
    ),
    { numRuns: 25 },
  );
});

test('a fit that is cut short says so', () => {
  const truth = randomMixture(3, 2, 1, 1);
  const observations = observationsOf(unlimited(columnsOf(draw(truth, 2000, 1).rows)));
  const fitIn = (steps) =>
    runEm(observations, randomMixture(3, 2, 2, 1), bare(2), { steps, tolerance: 1e-6 });
  expect([fitIn(2).converged, fitIn(5000).converged]).toEqual([false, true]);
});

const found = (truth, events, seed) =>
  fitMixture(observationsOf(unlimited(columnsOf(draw(truth, events, seed).rows))), {
    noise: truth[0].mean.map(() => 1e-6),
    seed,
    steps: 1000,
  });

test.each([1, 3, 6])('the number of components is found to be %d', (count) => {
  expect(found(randomMixture(count, 4, count), 5000, 1).components).toHaveLength(count);
});

test('batches keep a population of 0.1% among 300,000 events', () => {
  const [few, ...many] = randomMixture(4, 6, 5);
  const { components } = found(
    [{ ...few, weight: 0.001 * sum(many, ({ weight }) => weight) }, ...many],
    3e5,
    1,
  );
  expect(components).toHaveLength(4);
  expect(components[3].weight).toBeCloseTo(0.001, 3);
  expect(max(few.mean, (value, j) => Math.abs(components[3].mean[j] - value))).toBeLessThan(0.3);
});

test('components merge where there is no valley, and part again in the same order', () => {
  const merges = mergesOf([0, 20, 1.5, 21, 8].map((at) => ({ weight: 0.2, mean: [at], covariance: [[1]] })));
  expect(groupsAt(merges, populationsAmong(merges))).toEqual([[0, 2], [1, 3], [4]]);
  expect(halvesOf(merges, [0, 2, 4])).toEqual([[0, 2], [4]]);
  expect(halvesOf(merges, [2, 3])).toEqual([[2], [3]]);
  for (const count of range(1, 6))
    expect(
      groupsAt(merges, count)
        .map((group) => rankOf(merges, group))
        .sort(),
    ).toEqual(range(count));
});
