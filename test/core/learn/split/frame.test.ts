import { mean, range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../../core/errors.ts';
import { surfaceOf } from '../../../../core/learn/methods/split/frame.ts';
import { SPLIT_METHODS } from '../../../../core/learn/registry.ts';
import { decideOn, surfaceSchema } from '../../../../core/learn/solvers/margin/surface.ts';
import { clouds, pair, standardised, worstF1 } from '../../../support/clouds.ts';

function split(points, groups, method = SPLIT_METHODS[0], parameters = {}) {
  const { surface, gap } = method.fit(points, groups, method.parameters.parse(parameters));
  expect(surfaceSchema(points.length, groups).parse(surface).weights).toHaveLength(groups);
  return { surface, gap, labels: decideOn(surface, points).labels };
}
const cloud = (count, features) => clouds([{ share: 1, centre: [] }], count, features).points;
const piles = (places, each) =>
  range(2).map(() => Float64Array.from(places.flatMap((x) => range(each).fill(x))));

describe.each(SPLIT_METHODS.map((method) => [method.id, method]))('%s', (_, method) => {
  test('finds a simulated group of 1%', () => {
    const { points, labels } = clouds(pair(0.01, 7), 12_000, 2);
    const found = split(standardised(points), 2, method);
    expect(worstF1(labels, found.labels)).toBeGreaterThan(0.97);
    expect(found.gap).toBeLessThan(0.5);
  });

  test('parts three piles of identical points', () => {
    const { labels } = split(piles([0, 1, 3], 4), 3, method);
    expect(
      worstF1(
        range(12).map((point) => Math.floor(point / 4)),
        labels,
      ),
    ).toBe(1);
  });

  test('refuses more groups than there are distinct points', () => {
    expect(() => split(piles([0.1], 10), 2, method)).toThrow(InputError);
    expect(() => split(piles([0.1, 0.7], 10), 3, method)).toThrow('same values');
    expect(() => split(cloud(10, 2), 12, method)).toThrow('10 events cannot make 12 groups');
  });
});

test('the cut lies in the valley of overlapping groups, and the gap is its depth', () => {
  // 0.8 N(0, 1) + 0.2 N(4.5, 1) is lowest at 2.63, where it has 0.30 of the lower peak.
  const { points } = clouds(pair(0.2, 4.5), 100_000, 2);
  const { labels, gap } = split(points, 2);
  const share = Math.min(mean(labels), 1 - mean(labels));
  expect(share).toBeCloseTo(0.1973, 2);
  expect(gap).toBeGreaterThan(0.29);
  expect(gap).toBeLessThan(0.4);
});

test.each([
  ['normal', cloud(3000, 3)],
  ['skewed', cloud(3000, 2).map((column) => column.map(Math.exp))],
  ['clipped', cloud(20_000, 2).map((column) => column.map((value) => Math.max(value, -1.8)))],
  ['sparse', cloud(30, 40)],
  ['tiny', cloud(10, 2)],
])('one %s cloud has no gap, and is still cut', (_, points) => {
  const { gap, labels } = split(standardised(points), 2);
  expect(gap).toBeGreaterThan(0.8);
  expect(new Set(labels).size).toBe(2);
});

test('a group of 40 events is found, even if its valley is not yet certain', () => {
  const { points, labels } = clouds(pair(0.01, 7), 4000, 2);
  expect(worstF1(labels, split(standardised(points), 2).labels)).toBeGreaterThan(0.97);
});

test('a few far strays are not taken for a group', () => {
  const { points, labels } = clouds(pair(0.3, 6), 2000, 2);
  points[1].fill(1e6, 0, 3);
  expect(worstF1(labels, split(points, 2).labels)).toBeGreaterThan(0.99);
});

test('twelve uneven groups are all found', () => {
  const groups = range(12).map((k) => ({
    share: (k + 1) / 78,
    centre: [9 * (k % 4), 9 * Math.floor(k / 4)],
  }));
  const { points, labels } = clouds(groups, 6000, 4);
  const found = split(standardised(points), 12);
  expect(worstF1(labels, found.labels)).toBeGreaterThan(0.99);
  expect(found.gap).toBeLessThan(0.3);
});

test('the gap is that of the worst cut', () => {
  expect(split(clouds(pair(0.5, 10), 300, 2).points, 3).gap).toBeGreaterThan(0.8);
});

test('a Gaussian kernel finds a rare group too, and a seed repeats its result', () => {
  const { points, labels } = clouds(pair(0.1, 8), 300, 2);
  const [first, second] = [1, 2].map(() => split(points, 2, SPLIT_METHODS[0], { width: 1, seed: 5 }));
  expect(worstF1(labels, first.labels)).toBe(1);
  expect(second.surface).toEqual(first.surface);
});

test.each([
  ['a chain', (low) => low + 1],
  ['an even tree', (low, high) => Math.floor((low + high) / 2)],
  ['two chains', (low, high) => (high - low === 12 ? 6 : low + 1)],
])('the scores follow %s of cuts', (_, middleOf) => {
  const placeOf = (step) => (step - 6) / 2;
  function treeOf(low, high) {
    if (high - low === 1) return {};
    const middle = middleOf(low, high);
    return { fork: { plane: [-placeOf(middle), 1], sides: [treeOf(low, middle), treeOf(middle, high)] } };
  }
  const steps = range(12).flatMap((step) => [step + 0.2, step + 0.8]);
  const surface = surfaceSchema(1, 12).parse(surfaceOf(treeOf(0, 12), 1));
  expect([...decideOn(surface, [Float64Array.from(steps, placeOf)]).labels]).toEqual(steps.map(Math.floor));
});
