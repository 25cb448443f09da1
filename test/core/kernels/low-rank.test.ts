import { max, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { emptyBlock, layers, rowsOf, WIDTH } from '../../../core/kernels/low-rank.ts';
import { seededRandom } from '../../../core/math/random.ts';

const random = seededRandom(1);
const noise = (length, reach = 1) => new Float32Array(length).map(() => reach * (2 * random() - 1));
/** In single precision and in order, as the kernels sum. */
const singleSum = (count, term) =>
  range(count).reduce((total, k) => Math.fround(total + Math.fround(term(k))), 0);
const SHAPES = [
  [1, 1],
  [3, 5],
  [4, 32],
  [9, 33],
  [6, 70],
];

test.each(SHAPES)('weighing gives %i rows from %i, bit for bit', (outputs, inputs) => {
  const [out, weights, block] = [noise(outputs * WIDTH), noise(outputs * inputs), noise(inputs * WIDTH)];
  layers.weighRows(out, weights, block);
  expect(out).toEqual(
    out.map((_, at) =>
      singleSum(
        inputs,
        (k) => weights[Math.floor(at / WIDTH) * inputs + k] * block[k * WIDTH + (at % WIDTH)],
      ),
    ),
  );
});

test.each(SHAPES)('the products of %i rows with %i are added, bit for bit', (lefts, rights) => {
  const [sums, left, right] = [noise(lefts * rights), noise(lefts * WIDTH), noise(rights * WIDTH)];
  const wanted = sums.map(
    (before, at) =>
      before +
      singleSum(
        WIDTH,
        (event) => left[Math.floor(at / rights) * WIDTH + event] * right[(at % rights) * WIDTH + event],
      ),
  );
  layers.addRowProducts(sums, left, right);
  expect(sums).toEqual(wanted);
});

test('decay is the exponential, held between e^-40 and 1', () => {
  const values = noise(4 * WIDTH, 60);
  const block = values.slice();
  layers.decayRows(block);
  const exact = (at) => Math.exp(Math.max(-40, Math.min(0, values[at])));
  expect(max(block, (value, at) => Math.abs(value / exact(at) - 1))).toBeLessThan(1e-5);
});

test('softmax gives shares and their log total, even for scores that would overflow', () => {
  const scores = noise(5 * WIDTH, 8).map((score, at) => score + 200 * ((at % WIDTH) % 3) - 200);
  const [block, totals] = [scores.slice(), emptyBlock(1)];
  layers.softmaxRows(block, totals);
  const exact = range(WIDTH).map((event) =>
    Math.log(sum(range(5), (row) => Math.exp(scores[row * WIDTH + event]))),
  );
  expect(max(range(WIDTH), (event) => Math.abs(totals[event] - exact[event]))).toBeLessThan(1e-4);
  expect(max(block, (share, at) => Math.abs(share - Math.exp(scores[at] - exact[at % WIDTH])))).toBeLessThan(
    1e-5,
  );
  expect(block.every(Number.isFinite)).toBe(true);
});

test('values are kept where the signs are positive', () => {
  const [out, values, signs] = [noise(WIDTH), noise(WIDTH), noise(WIDTH).with(0, 0)];
  layers.keepWherePositive(out, values, signs);
  expect(out).toEqual(values.map((value, at) => (signs[at] > 0 ? value : 0)));
});

test('arrays that do not fit, or that overlap, are refused', () => {
  const [one, two] = [emptyBlock(1), emptyBlock(2)];
  expect(() => layers.weighRows(one, noise(3), two)).toThrow('do not match');
  expect(() => layers.addRowProducts(noise(3), one, two)).toThrow('do not match');
  expect(() => layers.decayRows(noise(WIDTH + 1))).toThrow('partial row');
  expect(() => layers.softmaxRows(one, two)).toThrow('not one row');
  expect(() => layers.keepWherePositive(one, two, two)).toThrow('differ in size');
  expect(() => layers.weighRows(rowsOf(two, 1, 1), noise(2), two)).toThrow('overlaps');
  expect(() => layers.softmaxRows(two, rowsOf(two, 1, 1))).toThrow('overlaps');
});
