// The semidefinite relaxation of which rows to keep (Xu, Eqs. 6.10 and 6.11). It needs no first guess.
import { range, sum } from 'd3-array';
import { clamp, dot } from '../../../../math/vector.ts';
import { partOf, rowOf, scoreAt } from '../../../solvers/margin/table.ts';
import { matrixOf } from '../../../solvers/sdp/cone.ts';
import type { Constraints, Sum } from '../../../solvers/sdp/constraints.ts';
import { maximiseInBox } from '../../../solvers/sdp/margin-objective.ts';
import { type Objective, type SdpSolution, solveSdp } from '../../../solvers/sdp/solve.ts';
import { type Pair, weightOf } from './pair.ts';

export interface Robustness {
  form: 'reh' | 'rod';
  /** The thesis's 1/β. */
  C: number;
  rho: number;
}

/** Rows themselves, as many of each class and spread evenly by weight. Averages would hide a wrong label. */
export function prototypesOf(pair: Pair, most: number): Pair {
  const { table, signs, weights, effort } = pair;
  const chosen = [1, -1].flatMap((sign) => {
    const share = weightOf(pair, sign) / Math.ceil(most / 2);
    let passed = share / 2;
    return range(table.count).flatMap((row) => {
      if (signs[row] !== sign) return [];
      const turns = Math.floor((passed += weights[row]) / share);
      passed -= turns * share;
      return turns > 0 ? [{ row, weight: turns * share }] : [];
    });
  });
  const rows = chosen.map(({ row }) => row);
  return {
    table: partOf(table, rows),
    signs: Int8Array.from(rows, (row) => signs[row]),
    weights: Float64Array.from(chosen, ({ weight }) => weight),
    effort,
  };
}

/** The matrix is `[[M, η], [ηᵀ, 1]]`. The thesis leaves `diag(M) = η` out of ROD, which then drops nothing. */
function constraintsOf(pair: Pair, { form, rho }: Robustness): Constraints {
  const { signs, weights } = pair;
  const last = signs.length;
  const diagonal = range(last).map((row): Sum => ({
    terms: [
      [row, row, 1],
      [last, row, -1],
    ],
    low: 0,
    high: 0,
  }));
  const quotas = (form === 'rod' ? [1, -1] : []).map((sign): Sum => ({
    terms: range(last).map((row) => [last, row, signs[row] === sign ? weights[row] : 0]),
    low: rho * weightOf(pair, sign),
    high: Infinity,
  }));
  return {
    size: last + 1,
    bounds: (row, column) => [column === last ? 1 : row === last ? 0 : -1, 1],
    sums: [...diagonal, ...quotas],
  };
}

function objectiveOf({ table, signs, weights }: Pair, { form, C }: Robustness): Objective {
  const count = table.count;
  const size = table.count + 1;
  const gram = matrixOf(count, (i, j) => signs[i] * signs[j] * scoreAt(table, i, rowOf(table, j)));
  const alpha = new Float64Array(count);
  const costs = weights.map((weight) => C * weight);
  const fines = form === 'reh' ? costs : new Float64Array(count);
  return (matrix) => {
    const kept = matrix.subarray(count * size, count * size + count);
    const quadratic = matrixOf(count, (i, j) => gram[i * count + j] * matrix[i * size + j]);
    const value = maximiseInBox(quadratic, kept, costs, alpha) + sum(fines) - dot(fines, kept);
    const gradient = matrixOf(size, (i, j) => {
      const low = Math.min(i, j);
      const high = Math.max(i, j);
      if (high < count) return (-gram[low * count + high] * alpha[low] * alpha[high]) / 2;
      return low < count ? (alpha[low] - fines[low]) / 2 : 0;
    });
    return { value, gradient };
  };
}

/** `kept` is η. The value is at most that of any choice of rows. */
export function relaxed(
  pair: Pair,
  robustness: Robustness,
  steps: number,
): SdpSolution & { kept: Float64Array } {
  const count = pair.table.count;
  const start = matrixOf(count + 1, () => 1);
  const solution = solveSdp(objectiveOf(pair, robustness), constraintsOf(pair, robustness), { steps, start });
  const kept = solution.matrix.slice(count * (count + 1), -1).map((share) => clamp(share, 0, 1));
  return { ...solution, kept };
}
