// Points go to the kernels as blocks with the rows 1, x and x². The logarithm of any upright Gaussian is a weighted
// sum of those, and its moments are their products with its shares. Padding is 0 in every row, so it adds to no sum.
import { range } from 'd3-array';
import { type Block, emptyBlock, WIDTH } from '../../../kernels/low-rank.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';

export function termsOf(features: number): number {
  return 1 + 2 * features;
}

export function featuresOf(block: Block): number {
  return (block.length / WIDTH - 1) / 2;
}

export function fillSquares(block: Block): Block {
  const size = featuresOf(block) * WIDTH;
  for (let at = WIDTH; at < WIDTH + size; at++) block[at + size] = block[at] * block[at];
  return block;
}

/** Fills a block with the points from `start` on. */
export function readBlock(block: Block, points: Points, start: number): Block {
  const count = Math.min(WIDTH, countOf(points) - start);
  if (count < WIDTH) block.fill(0);
  block.fill(1, 0, count);
  points.forEach((column, feature) =>
    block.set(column.subarray(start, start + count), (1 + feature) * WIDTH),
  );
  return fillSquares(block);
}

export function blocksOf(points: Points): Block[] {
  return range(0, countOf(points), WIDTH).map((start) =>
    readBlock(emptyBlock(termsOf(points.length)), points, start),
  );
}

export function pointAt(blocks: readonly Block[], index: number): number[] {
  const block = blocks[Math.floor(index / WIDTH)];
  return range(featuresOf(block)).map((feature) => block[(1 + feature) * WIDTH + (index % WIDTH)]);
}

/** Writes the weights that give `constant - Σ precision * (x - centre)² / 2` into one row of a matrix. */
export function writeBell(
  weights: Float32Array,
  row: number,
  centre: readonly number[],
  precision: readonly number[],
  constant: number,
): void {
  const start = row * termsOf(centre.length);
  let atOrigin = constant;
  for (let k = 0; k < centre.length; k++) {
    atOrigin -= (precision[k] * centre[k] ** 2) / 2;
    weights[start + 1 + k] = precision[k] * centre[k];
    weights[start + 1 + centre.length + k] = -precision[k] / 2;
  }
  weights[start] = atOrigin;
}
