import { addon } from './native.ts';

/** The events in a block. */
export const WIDTH = 256;

/** A row of `WIDTH` values for each quantity. */
export type Block = Float32Array;

/** The kernels of native/src/low_rank.rs, where each is described. Matrices are stored row by row. */
interface LowRankKernels {
  weighRows(out: Block, weights: Float32Array, inputs: Block): void;
  addRowProducts(sums: Float32Array, left: Block, right: Block): void;
  decayRows(block: Block): void;
  softmaxRows(block: Block, logTotals?: Block): void;
  keepWherePositive(out: Block, values: Block, signs: Block): void;
}

export const layers = addon<LowRankKernels>();

export function emptyBlock(rows: number): Block {
  return new Float32Array(rows * WIDTH);
}

/** A view of some rows. */
export function rowsOf(block: Block, first: number, count: number): Block {
  return block.subarray(first * WIDTH, (first + count) * WIDTH);
}
