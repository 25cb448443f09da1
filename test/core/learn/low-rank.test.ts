import { max, mean, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { emptyBlock, layers, WIDTH } from '../../../core/kernels/low-rank.ts';
import { blocksOf, pointAt } from '../../../core/learn/solvers/low-rank/blocks.ts';
import { scorerOf } from '../../../core/learn/solvers/low-rank/classifier.ts';
import { learnClassifier } from '../../../core/learn/solvers/low-rank/learn-classifier.ts';
import { kernelAt, squaredDistance, whiteningOf } from '../../../core/learn/solvers/low-rank/nystrom.ts';
import { seededRandom } from '../../../core/math/random.ts';

function uniform(features, count, seed) {
  const random = seededRandom(seed);
  return blocksOf(range(features).map(() => new Float64Array(count).map(() => 4 * random() - 2)));
}

test('dot products of the features approximate the kernel', () => {
  const precision = [1, 0.5];
  const grid = range(-2.1, 2.2, 0.7);
  const landmarks = { centres: grid.flatMap((x) => grid.map((y) => [x, y])), precision };
  const blocks = uniform(2, WIDTH, 1);
  const [values, features] = [emptyBlock(49), emptyBlock(49)];
  kernelAt(landmarks)(values, blocks[0]);
  layers.weighRows(features, Float32Array.from(whiteningOf(landmarks).flat()), values);
  const errors = range(WIDTH - 1).map((a) => {
    const exact = Math.exp(-squaredDistance(pointAt(blocks, a), pointAt(blocks, a + 1), precision) / 2);
    return Math.abs(
      exact - sum(range(49), (row) => features[row * WIDTH + a] * features[row * WIDTH + a + 1]),
    );
  });
  expect(max(errors)).toBeLessThan(0.02);
});

test.each([
  ['a ring', 2, ([x, y]) => Math.abs(Math.hypot(x, y) - 1.2) < 0.4],
  ['a box on 3 of 30 channels', 30, (point) => point[4] > 0 && point[17] < 0.5 && Math.abs(point[29]) < 1],
])('%s is learned', (_, features, isInside) => {
  const count = 10_000;
  const [blocks, fresh] = [uniform(features, count, 1), uniform(features, 8 * WIDTH, 2)];
  const labels = Uint16Array.from(range(count), (index) => isInside(pointAt(blocks, index)));
  const score = scorerOf(learnClassifier({ blocks, labels, classes: 2 }, 1500, seededRandom(1)));
  const odds = emptyBlock(2);
  const mistakes = fresh.flatMap((block) => {
    score(odds, block);
    return range(WIDTH).map(
      (event) => odds[WIDTH + event] > odds[event] !== isInside(pointAt([block], event)),
    );
  });
  expect(mean(mistakes, Number)).toBeLessThan(0.015);
});
