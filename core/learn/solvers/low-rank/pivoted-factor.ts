import { maxIndex, range } from 'd3-array';
import { kernelRow, tilesOf } from '../../../kernels/svm.ts';
import type { Rows } from '../../../math/matrix.ts';
import { dot } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';

/** A candidate this near the landmarks' span, squared, adds less than single precision can carry. */
const REDUNDANT = 1e-5;

/** Cholesky's factor of the kernel matrix, with pivoting: it passes over repeated points, so needs no ridge. */
export function pivotedFactor(candidates: Points, most: number): { chosen: number[]; factor: Rows } {
  const count = countOf(candidates);
  const tiles = tilesOf(candidates, range(count));
  const rows: Rows = range(count).map(() => []);
  const residuals = new Float64Array(count).fill(1);
  const column = new Float64Array(count);
  const chosen: number[] = [];
  for (let pivot = 0; chosen.length < most && residuals[pivot] > REDUNDANT; pivot = maxIndex(residuals)) {
    kernelRow(column, { kind: 'gaussian', gamma: 1 }, tiles, pivot);
    const root = Math.sqrt(residuals[pivot]);
    residuals[pivot] = 0;
    for (let index = 0; index < count; index++) {
      if (residuals[index] <= REDUNDANT) continue;
      const entry = (column[index] - dot(rows[pivot], rows[index])) / root;
      rows[index].push(entry);
      residuals[index] -= entry * entry;
    }
    rows[pivot].push(root);
    chosen.push(pivot);
  }
  return { chosen, factor: chosen.map((index) => rows[index]) };
}

/** Of a lower triangle, row by row in a square. */
export function inverseOfFactor(factor: Rows): Float64Array {
  const size = factor.length;
  const inverse = new Float64Array(size * size);
  factor.forEach((row, i) => {
    inverse[i * size + i] = 1 / row[i];
    for (let k = 0; k < i; k++) {
      const ratio = row[k] / row[i];
      for (let j = 0; j <= k; j++) inverse[i * size + j] -= ratio * inverse[k * size + j];
    }
  });
  return inverse;
}
