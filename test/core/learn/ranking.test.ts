import { cross, mean, pairs, range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { rankPlot } from '../../../core/cytometry/density.ts';
import { USUAL_CRITERIA } from '../../../core/gating/models/ranks/score.ts';
import { allEvents } from '../../../core/kernels/bitset.ts';
import { focusedBackground } from '../../../core/learn/methods/rank/focus.ts';
import { knotsOf, rarityOf } from '../../../core/learn/methods/rank/rarity.ts';
import { areaUnder, averagePrecision, stepsOf } from '../../../core/learn/solvers/curves.ts';
import { seededRandom } from '../../../core/math/random.ts';
import { burdenOf, intervalOf } from '../../../core/operations/rank/burden.ts';
import { clusters } from '../../support/samples.ts';

test('the areas under the curves are those of their definitions, with ties', () => {
  const scores = fc.array(fc.integer({ min: 0, max: 8 }), { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(scores, scores, (positives, negatives) => {
      const [steps, above] = [
        stepsOf(positives, negatives),
        (all, cut) => all.filter((score) => score >= cut).length,
      ];
      expect(areaUnder(steps)).toBeCloseTo(
        mean(cross(positives, negatives), ([a, b]) => (Math.sign(a - b) + 1) / 2),
        10,
      );
      expect(averagePrecision(steps)).toBeCloseTo(
        mean(positives, (cut) => above(positives, cut) / (above(positives, cut) + above(negatives, cut))),
        10,
      );
    }),
  );
});

test('a focused background stands for all of it, and keeps the points beside the examples', () => {
  const background = [Float64Array.from(range(5000), (point) => (point * 7919) % 5000)];
  const { points, weights } = focusedBackground({ examples: [Float64Array.of(0)], background }, 400);
  expect(weights.length).toBeLessThanOrEqual(400);
  expect(sum(weights)).toBeCloseTo(5000, 6);
  expect([...points[0].toSorted().subarray(0, 50)]).toEqual(range(50));
});

test('rarity is the false-positive rate in decades, and keeps the order of any scores', () => {
  const random = seededRandom(1);
  const background = Float64Array.from({ length: 1e5 }, () => -Math.log10(1 - random()));
  const knots = knotsOf(background);
  for (const score of [0.4, 1.1, 2.2, 3.1])
    expect(rarityOf(knots, score)).toBeCloseTo(
      -Math.log10(mean(background, (other) => Number(other >= score))),
      1,
    );
  for (const own of [
    knots,
    knotsOf(new Float64Array(100)),
    knotsOf(Float64Array.from(range(999), (k) => Number(k > 900))),
  ])
    expect(
      Math.min(...pairs(range(-20, 20, 0.1), (a, b) => rarityOf(own, b) - rarityOf(own, a))),
    ).toBeGreaterThan(0);
});

test("a count's interval is within 2% of Garwood's exact one", () => {
  // From the chi-squared distribution, as tables of the Poisson interval have them.
  const exact = { 0: [0, 3.689], 5: [1.623, 11.668], 20: [12.217, 30.888], 100: [81.364, 121.627] };
  for (const [count, bounds] of Object.entries(exact))
    intervalOf(Number(count)).forEach((bound, side) =>
      expect(Math.abs(bound - bounds[side])).toBeLessThanOrEqual(0.02 * bounds[side]),
    );
});

test('a count is reported by the limits, and by what false positives alone would make', () => {
  const findingOf = (count, events = 1e4) => burdenOf(count, events, USUAL_CRITERIA).finding;
  expect([19, 20, 49, 50].map((count) => findingOf(count))).toEqual([
    'below the limit of detection',
    'below the limit of quantification',
    'below the limit of quantification',
    'quantified',
  ]);
  expect([110, 130].map((count) => findingOf(count, 1e6))).toEqual(['no more than background', 'quantified']);
});

test('the contours of a ranking nest', () => {
  const { points } = clusters([{ centre: [0.5, 0.5], count: 20_000 }], 1, 0.1);
  const scores = Float32Array.from(
    points[0],
    (x, event) => 5 - 12 * Math.hypot(x - 0.5, points[1][event] - 0.5),
  );
  const [x, y] = points.map((values) => ({ values, min: 0, max: 1, bins: 100 }));
  const { contours, image } = rankPlot(x, y, allEvents(20_000), scores, 3.5);
  const radii = contours.map((ring) =>
    range(0, ring.length, 2).map((k) => Math.hypot(ring[k] - 0.5, ring[k + 1] - 0.5)),
  );
  expect(pairs(radii, (outer, inner) => Math.min(...outer) > Math.max(...inner))).toEqual([true, true]);
  expect([image[50 * 100 + 50] >= 128, image[50 * 100 + 70] < 128]).toEqual([true, true]);
});
