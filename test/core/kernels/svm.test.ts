import { execFileSync } from 'node:child_process';
import { range, sum } from 'd3-array';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  CAN_FALL,
  CAN_RISE,
  kernelRow,
  kernelSums,
  svmKernels,
  TAU,
  tilesOf,
} from '../../../core/kernels/svm.ts';
import { seededRandom } from '../../../core/math/random.ts';

const kernels = fc.oneof(
  fc.constant({ kind: 'linear' }),
  fc.constantFrom(0.01, 1, 30).map((gamma) => ({ kind: 'gaussian', gamma })),
);
const sizes = fc.record({
  count: fc.integer({ min: 1, max: 300 }),
  features: fc.integer({ min: 1, max: 9 }),
  seed: fc.nat(),
});
const drawn = (count, random) => Float64Array.from({ length: count }, () => 4 * random() - 2);
const pointAt = (columns, index) => columns.map((column) => column[index]);
const naiveKernel = ({ gamma }, a, b) =>
  gamma ? Math.exp(-gamma * sum(a, (value, k) => (value - b[k]) ** 2)) : sum(a, (value, k) => value * b[k]);
const firstBest = (places, key) =>
  places.reduce((best, place) => (best < 0 || key(place) > key(best) ? place : best), -1);

test('a row holds the kernel between one chosen point and each', () => {
  fc.assert(
    fc.property(kernels, sizes, (kernel, { count, features, seed }) => {
      const random = seededRandom(seed);
      const columns = range(features).map(() => drawn(50, random));
      const events = range(count).map(() => Math.floor(50 * random()));
      const row = new Float64Array(count);
      kernelRow(row, kernel, tilesOf(columns, events), seed % count);
      const own = pointAt(columns, events[seed % count]);
      return events.every(
        (event, place) => Math.abs(row[place] - naiveKernel(kernel, own, pointAt(columns, event))) < 1e-14,
      );
    }),
  );
});

test('the exponential is right to the last digits, exactly 1 at no distance and 0 far away', () => {
  const column = Float64Array.from([...range(0, 22, 0.003), 23, 1e3, 1e200]);
  const row = new Float64Array(column.length);
  kernelRow(row, { kind: 'gaussian', gamma: 1 }, tilesOf([column], range(column.length)), 0);
  const errors = column.slice(0, -3).map((x, place) => Math.abs(row[place] / Math.exp(-(x * x)) - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-15);
  expect([row[0], ...row.slice(-3)]).toEqual([1, 0, 0, 0]);
});

test('sums are those of their terms', () => {
  fc.assert(
    fc.property(kernels, sizes, fc.nat(6), (kernel, { count, features, seed }, size) => {
      const random = seededRandom(seed);
      const [first, constants] = [seed % 5, drawn(3, random)];
      const columns = range(features).map(() => drawn(first + count, random));
      const centres = range(size).map(() => [...drawn(features, random)]);
      const terms = range(size).flatMap((centre) =>
        range(3)
          .filter(() => random() < 0.6)
          .map((target) => ({ centre, target, weight: random() - 0.5 })),
      );
      const expansion = {
        centres: Float64Array.from(centres.flat()),
        starts: Uint32Array.from(range(size + 1), (end) => terms.filter(({ centre }) => centre < end).length),
        targets: Uint32Array.from(terms, ({ target }) => target),
        weights: Float64Array.from(terms, ({ weight }) => weight),
        constants,
      };
      return kernelSums(kernel, expansion, columns, new Float64Array(3 * count), first).every((value, at) => {
        const point = pointAt(columns, first + Math.floor(at / 3));
        const own = terms.filter(({ target }) => target === at % 3);
        const total = sum(own, ({ centre, weight }) => weight * naiveKernel(kernel, centres[centre], point));
        return Math.abs(value - constants[at % 3] - total) < 1e-13;
      });
    }),
  );
});

test('the searches find the first best variable in their range, and a step moves every score', () => {
  fc.assert(
    fc.property(sizes, ({ count, seed }) => {
      const random = seededRandom(seed);
      // Coarse values, so that there are ties and pairs without curvature.
      const [scores, row, other] = range(3).map(() => drawn(count, random).map(Math.round));
      const diagonal = drawn(count, random).map((value) => Math.round(value) + 2);
      const freedom = Uint8Array.from(scores, () => 4 * random());
      const [start, i, last] = range(3)
        .map(() => Math.floor(count * random()))
        .sort((a, b) => a - b);
      const able = (bit) => range(start, last + 1).filter((t) => freedom[t] & bit);
      expect([
        svmKernels.svmHighest(scores, freedom, start, last + 1),
        svmKernels.svmLowest(scores, freedom, start, last + 1),
        svmKernels.svmPartner(scores, freedom, diagonal, row, i, start, last + 1),
      ]).toEqual([
        firstBest(able(CAN_RISE), (t) => scores[t]),
        firstBest(able(CAN_FALL), (t) => -scores[t]),
        firstBest(
          able(CAN_FALL).filter((t) => scores[t] < scores[i]),
          (t) => (scores[i] - scores[t]) ** 2 / Math.max(TAU, diagonal[i] + diagonal[t] - 2 * row[t]),
        ),
      ]);
      const moved = scores.map((score, t) => score - 0.3 * (row[t] - other[t]));
      svmKernels.svmStep(scores, row, other, 0.3);
      expect(scores).toEqual(moved);
    }),
  );
});

test('arrays that do not fit, or that overlap the output, are refused', () => {
  const [four, five, linear] = [new Float64Array(4), new Float64Array(5), { kind: 'linear' }];
  const tiles = tilesOf([four], range(4));
  const expansion = {
    centres: Float64Array.of(1),
    starts: Uint32Array.of(0, 1),
    targets: Uint32Array.of(0),
    weights: Float64Array.of(1),
    constants: Float64Array.of(0),
  };
  expect(() => kernelRow(new Float64Array(40), linear, tiles, 0)).toThrow('do not match');
  expect(() => kernelRow(four, linear, tiles, 4)).toThrow('no such point');
  expect(() => kernelRow(tiles.values, linear, tiles, 0)).toThrow('overlaps');
  expect(() => kernelRow(four, { kind: 'gaussian', gamma: -1 }, tiles, 0)).toThrow('gamma');
  expect(() => kernelSums(linear, expansion, [four], five)).toThrow('shorter');
  expect(() => kernelSums(linear, expansion, [four], four)).toThrow('overlaps');
  expect(() => kernelSums(linear, expansion, [four, four])).toThrow('does not match');
  expect(() => kernelSums(linear, { ...expansion, targets: Uint32Array.of(1) }, [four])).toThrow(
    'does not match',
  );
  expect(() => svmKernels.svmHighest(four, new Uint8Array(5), 0, 5)).toThrow('shorter');
  expect(() => svmKernels.svmStep(four, five, five, 1)).toThrow('does not match');
  expect(() => svmKernels.svmStep(four, four, four.slice(), 1)).toThrow('overlaps');
});

test('a fit and its scores are the same on any number of threads', () => {
  const from = (path) => JSON.stringify(new URL(`../../../core/${path}.ts`, import.meta.url).href);
  const script = `
    import { kernels } from ${from('kernels/native')};
    import { cSvc } from ${from('learn/solvers/svm/classify')};
    import { valuesOf } from ${from('learn/solvers/svm/machine')};
    kernels.setThreads(Number(process.argv[1]));
    const points = [1.3, 4.3].map((rate) => Float64Array.from({ length: 3000 }, (_, i) => Math.sin(rate * i)));
    const y = Int8Array.from(points[0], (x, i) => (x > Math.sin(i * i) ? 1 : -1));
    console.log(valuesOf(cSvc({ points, y }, { kind: 'gaussian', gamma: 1 }, 1), points).join());`;
  const [one, three] = ['1', '3'].map((threads) =>
    execFileSync(process.execPath, ['--input-type=module', '--eval', script, threads], { encoding: 'utf8' }),
  );
  expect(new Set(one.split(',')).size).toBe(3000);
  expect(three).toBe(one);
});
