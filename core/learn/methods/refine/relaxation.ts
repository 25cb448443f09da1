// Xu (2007), sections 3.5 and 4.3: the labels of a few weighted points, from a semidefinite relaxation of the SVM.
// No balance is imposed, since the marks say nothing of it.
import { maxIndex, range, sum } from 'd3-array';
import { ontoSimplex } from '../../../math/simplex.ts';
import { dot } from '../../../math/vector.ts';
import { matrixOf } from '../../solvers/sdp/cone.ts';
import type { Constraints, Sum } from '../../solvers/sdp/constraints.ts';
import { marginObjective } from '../../solvers/sdp/margin-objective.ts';
import { type Objective, type SdpOptions, type SdpSolution, solveSdp } from '../../solvers/sdp/solve.ts';
import { UNKNOWN } from './implied.ts';
import type { Tie } from './links.ts';

/** Each call resumes where the last one stopped. */
const SWEEPS = 5;
const TOLERANCE = 1e-3;

export interface Prototypes {
  /** One row after another. */
  kernel: Float64Array;
  weights: number[];
  /** Each class has a prototype at least. The rest are `UNKNOWN`. */
  labels: number[];
  ties: Tie[];
}

export interface Relaxed extends SdpSolution {
  labels: number[];
}

/** Of an entry of M: whether its two prototypes are of one class, if that is known. */
function isSameIn({ labels, ties }: Prototypes, a: number, b: number): boolean | undefined {
  if (a === b) return true;
  if (labels[a] !== UNKNOWN && labels[b] !== UNKNOWN) return labels[a] === labels[b];
  return ties.find(({ ends }) => ends.includes(a) && ends.includes(b))?.same;
}

/** M stands for `yyᵀ`. */
export function relaxTwoClasses(prototypes: Prototypes, beta: number, options?: SdpOptions): Relaxed {
  const { kernel, weights, labels } = prototypes;
  const size = labels.length;
  const signs = labels.map((label) => (label === UNKNOWN ? 0 : 1 - 2 * label));
  const bounds: Constraints['bounds'] = (a, b) => {
    const same = isSameIn(prototypes, a, b);
    return same === undefined ? [-1, 1] : same ? [1, 1] : [-1, -1];
  };
  const start = matrixOf(size, (a, b) => (a === b ? 1 : signs[a] * signs[b]));
  const solution = solveSdp(
    marginObjective(kernel, weights, beta),
    { size, bounds, sums: [] },
    { start, ...options },
  );
  // The marked columns are each prototype's leaning. The top eigenvector need not hold the marks at all.
  const leanings = range(size).map((row) =>
    dot(signs, solution.matrix.subarray(row * size, (row + 1) * size)),
  );
  return { ...solution, labels: leanings.map((leaning) => Number(leaning <= 0)) };
}

/** Equation (4.2) with weights, on the matrix `[[M, D], [Dᵀ, I]]`. Each row of Λ has its prototype's weight as its sum. */
export function multiClassObjective(
  { kernel, weights }: Prototypes,
  classes: number,
  beta: number,
): Objective {
  const count = weights.length;
  const size = weights.length + classes;
  const lambda = weights.map((weight): Float64Array => new Float64Array(classes).fill(weight / classes));
  return (matrix) => {
    const share = (i: number, label: number): number => matrix[i * size + count + label];
    /** `K X / β`, a row for each prototype. */
    const smoothed = (entry: (j: number, label: number) => number): Float64Array[] => {
      const columns = range(classes).map((label) =>
        Float64Array.from(weights, (_, j) => entry(j, label) / beta),
      );
      return range(count).map((i) =>
        Float64Array.from(columns, (column) => dot(column, kernel.subarray(i * count))),
      );
    };
    const scores = smoothed((j, label) => weights[j] * share(j, label) - lambda[j][label]);
    for (let sweep = 0, worst = Infinity; sweep < SWEEPS && worst > TOLERANCE; sweep++) {
      worst = 0;
      for (let i = 0; i < count; i++) {
        const curvature = Math.max(kernel[i * count + i] / beta, 1e-9);
        const next = ontoSimplex(
          lambda[i].map((own, label) => own + (scores[i][label] - share(i, label)) / curvature),
          weights[i],
        );
        for (let label = 0; label < classes; label++) {
          const change = next[label] - lambda[i][label];
          if (change === 0) continue;
          worst = Math.max(worst, Math.abs(change) * curvature);
          for (let j = 0; j < count; j++) scores[j][label] -= (change * kernel[i * count + j]) / beta;
        }
        lambda[i] = next;
      }
    }
    const pulls = smoothed((j, label) => lambda[j][label]);
    const gradient = matrixOf(size, (a, b) => {
      const [i, j] = [Math.min(a, b), Math.max(a, b)];
      if (j < count) return (-weights[i] * weights[j] * kernel[i * count + j]) / (2 * beta);
      return i < count ? (weights[i] * pulls[i][j - count] - lambda[i][j - count]) / 2 : 0;
    });
    // For a given Λ the value is linear in the matrix.
    const constant = sum(weights) - sum(lambda, (own, i) => dot(own, pulls[i])) / 2;
    return { value: constant + dot(gradient, matrix), gradient };
  };
}

/** M stands for `DDᵀ`, and D for the table of who is in which class. */
export function relaxClasses(
  prototypes: Prototypes,
  classes: number,
  beta: number,
  options?: SdpOptions,
): Relaxed {
  const count = prototypes.labels.length;
  const size = count + classes;
  // The corner's rows act as one more prototype of each class.
  const whole = { ...prototypes, labels: [...prototypes.labels, ...range(classes)] };
  const bounds: Constraints['bounds'] = (a, b) => {
    const same = isSameIn(whole, a, b);
    return same === undefined ? [0, 1] : [Number(same), Number(same)];
  };
  const sums = range(count).map((row): Sum => ({
    terms: range(count, size).map((column) => [row, column, 1]),
    low: 1,
    high: 1,
  }));
  const start = matrixOf(size, (a, b) => Number(isSameIn(whole, a, b) ?? 1 / classes));
  const solution = solveSdp(
    multiClassObjective(prototypes, classes, beta),
    { size, bounds, sums },
    { start, ...options },
  );
  const labels = range(count).map((row) =>
    maxIndex(solution.matrix.subarray(row * size + count, (row + 1) * size)),
  );
  return { ...solution, labels };
}
