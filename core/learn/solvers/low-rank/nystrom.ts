// Nyström's features: a Gaussian kernel's values at a few landmarks stand for its values at every training point.
import { CholeskyDecomposition, inverse } from 'ml-matrix';
import { type Block, layers } from '../../../kernels/low-rank.ts';
import type { Rows } from '../../../math/matrix.ts';
import { termsOf, writeBell } from './blocks.ts';

/** Keeps the whitening finite where landmarks coincide. */
const RIDGE = 0.01;

export interface Landmarks {
  centres: Rows;
  /** The kernel is `exp(-Σ precision * (x - y)² / 2)`. */
  precision: number[];
}

export function squaredDistance(
  a: readonly number[],
  b: readonly number[],
  precision: readonly number[],
): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += precision[k] * (a[k] - b[k]) ** 2;
  return total;
}

/** Gives a function that fills a row for each landmark with the kernel's values. */
export function kernelAt({ centres, precision }: Landmarks): (out: Block, block: Block) => void {
  const weights = new Float32Array(centres.length * termsOf(precision.length));
  centres.forEach((centre, row) => writeBell(weights, row, centre, precision, 0));
  return (out, block) => {
    layers.weighRows(out, weights, block);
    layers.decayRows(out);
  };
}

/** The matrix that turns those values into features whose dot products approximate the kernel. */
export function whiteningOf({ centres, precision }: Landmarks): Rows {
  const gram = centres.map((a, i) =>
    centres.map((b, j) => Math.exp(-squaredDistance(a, b, precision) / 2) + (i === j ? RIDGE : 0)),
  );
  return inverse(new CholeskyDecomposition(gram).lowerTriangularMatrix).to2DArray();
}
