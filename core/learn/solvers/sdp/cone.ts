// Symmetric matrices, stored one row after another.
import { range } from 'd3-array';
import { principalAxes } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';

export function matrixOf(size: number, entry: (row: number, column: number) => number): Float64Array {
  return new Float64Array(size * size).map((_, at) => entry(Math.floor(at / size), at % size));
}

/** The eigenvalues with their unit vectors, largest first. */
export function spectrumOf(matrix: Float64Array): { value: number; vector: Vector }[] {
  const size = Math.sqrt(matrix.length);
  return principalAxes(range(size).map((row) => Array.from(matrix.subarray(row * size, (row + 1) * size))));
}

/** The nearest positive semidefinite matrix. */
export function ontoCone(matrix: Float64Array): Float64Array {
  const size = Math.sqrt(matrix.length);
  const nearest = new Float64Array(matrix.length);
  for (const { value, vector } of spectrumOf(matrix)) {
    if (value <= 0) break;
    for (let row = 0; row < size; row++) {
      const factor = value * vector[row];
      for (let column = 0; column <= row; column++) nearest[row * size + column] += factor * vector[column];
    }
  }
  for (let row = 0; row < size; row++)
    for (let column = 0; column < row; column++) nearest[column * size + row] = nearest[row * size + column];
  return nearest;
}
