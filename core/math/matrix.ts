import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix, SVD } from 'ml-matrix';
import type { Vector } from './vector.ts';

export type Rows = number[][];

/** Past this, the seven digits of a stored value say nothing about the solution. */
const MAX_CONDITION = 1e8;

/** The matrix R with `rows * R = I`, by least squares where `rows` is wide. Null where the rows are dependent. */
export function rightInverse(rows: Rows): Rows | null {
  const matrix = new Matrix(rows);
  if (matrix.rows > matrix.columns) return null;
  const { condition } = new SVD(matrix.transpose(), {
    computeLeftSingularVectors: false,
    computeRightSingularVectors: false,
  });
  if (!(condition < MAX_CONDITION)) return null;
  // Elimination keeps exact zeros, so a channel without spillover passes through untouched.
  return (matrix.isSquare() ? inverse(matrix) : inverse(matrix.transpose()).transpose()).to2DArray();
}

/** Solves `rows * X = right`. Null unless `rows` is symmetric and positive definite. */
export function solvePositiveDefinite(rows: Rows, right: Rows): Rows | null {
  const matrix = new Matrix(rows);
  if (!matrix.isSymmetric()) return null;
  const factors = new CholeskyDecomposition(matrix);
  return factors.isPositiveDefinite() ? factors.solve(new Matrix(right)).to2DArray() : null;
}

/** Null where `rows` is singular. Unlike `rightInverse`, it allows axes in very different units. */
export function inverseOf(rows: Rows): Rows | null {
  try {
    const result = inverse(new Matrix(rows)).to2DArray();
    return result.flat().every(Number.isFinite) ? result : null;
  } catch {
    return null;
  }
}

export function identity(size: number): Rows {
  return Matrix.eye(size).to2DArray();
}

/** The eigenvalues of a symmetric matrix with their unit vectors, largest first. */
export function principalAxes(rows: Rows): { value: number; vector: Vector }[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(rows, { assumeSymmetric: true });
  return realEigenvalues
    .map((value, index) => ({ value, vector: eigenvectorMatrix.getColumn(index) }))
    .sort((a, b) => b.value - a.value);
}
