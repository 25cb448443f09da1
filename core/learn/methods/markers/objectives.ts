// The objectives of Tayal's kernel feature selection, with their first and second derivatives.
import { sum, transpose } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import { dot, plus, type Vector } from '../../../math/vector.ts';
import type { Contrast } from '../../method.ts';
import { combined, gramOf, rowOf, scoresIn, type Table } from '../../solvers/margin/table.ts';
import { smoothHinge, smoothHingeCurvature, smoothHingeSlope, type Expansion } from './smooth-svm.ts';
import type { Derivatives, Local } from './trust-region.ts';
import { WeightedKernel } from './weighted-kernel.ts';

export interface Selection extends Contrast {
  C: number;
  mu: number;
}

/** What the margin term measures: the machine's norm (Eq. 7.14), or its scale alone (Eq. 7.15). */
export type Margin = 'geometric' | 'functional';

interface Terms {
  value: number;
  kernel: WeightedKernel;
  f: Float64Array;
  /** The margin term, before it is scaled. */
  squaredNorm: number;
  /** The derivatives of each point's loss in its scaled score. */
  slopes: Float64Array;
  curvatures: Float64Array;
}

function termsAt(
  { points, y, C, mu }: Selection,
  { beta, offset }: Expansion,
  z: Vector,
  scale: number,
  margin: Margin,
): Terms {
  const kernel = new WeightedKernel(points, z);
  const sums = scoresIn(kernel.matrix, beta);
  const f = sums.map((value) => value + offset);
  const margins = f.map((value, i) => scale * y[i] * value);
  const squaredNorm = margin === 'geometric' ? dot(beta, sums) : 1;
  return {
    value: (scale ** 2 * squaredNorm) / 2 + C * sum(margins, smoothHinge) + mu * sum(z),
    kernel,
    f,
    squaredNorm,
    slopes: margins.map((u, i) => C * y[i] * smoothHingeSlope(u)),
    curvatures: margins.map((u) => C * smoothHingeCurvature(u)),
  };
}

/** The derivatives in z alone, and those of each point's score. */
function inWeights(
  { kernel, slopes, curvatures }: Terms,
  beta: Float64Array,
  mu: number,
  scale: number,
  margin: Margin,
): Derivatives & { moves: Table } {
  const moves = kernel.slopesOf(beta);
  const pulls = slopes.map(
    (slope, i) => scale * slope + (margin === 'geometric' ? (scale ** 2 * beta[i]) / 2 : 0),
  );
  const outer = gramOf(moves, curvatures);
  return {
    moves,
    gradient: Array.from(combined(moves, pulls), (slope) => slope + mu),
    hessian: kernel.curvatureOf(pulls, beta).map((row, l) => plus(row, outer[l], scale ** 2)),
  };
}

/** `across` has a row for each variable of the first block. */
function joinedBlocks(first: Derivatives, across: Rows, second: Derivatives): Derivatives {
  const back = transpose<number>(across);
  return {
    gradient: [...first.gradient, ...second.gradient],
    hessian: [
      ...first.hessian.map((row, j) => [...row, ...across[j]]),
      ...second.hessian.map((row, l) => [...back[l], ...row]),
    ],
  };
}

/** Eq. 7.7 in z, for a fixed machine. */
export function overWeights(selection: Selection, machine: Expansion, z: Vector): Local {
  const terms = termsAt(selection, machine, z, 1, 'geometric');
  return {
    value: terms.value,
    derivatives: () => inWeights(terms, machine.beta, selection.mu, 1, 'geometric'),
  };
}

/** Eq. 7.14 or 7.15 in `[scale, ...z]`, for a fixed machine. The scale is one over the paper's margin. */
export function overScaleAndWeights(
  selection: Selection,
  machine: Expansion,
  margin: Margin,
  [scale, ...z]: Vector,
): Local {
  const terms = termsAt(selection, machine, z, scale, margin);
  const { value, f, squaredNorm, slopes, curvatures } = terms;
  const derivatives = (): Derivatives => {
    const own = inWeights(terms, machine.beta, selection.mu, scale, margin);
    const mixed = slopes.map(
      (slope, i) => slope + scale * (curvatures[i] * f[i] + (margin === 'geometric' ? machine.beta[i] : 0)),
    );
    const inScale = {
      gradient: [scale * squaredNorm + dot(slopes, f)],
      hessian: [[squaredNorm + sum(f, (score, i) => curvatures[i] * score ** 2)]],
    };
    return joinedBlocks(inScale, [Array.from(combined(own.moves, mixed))], own);
  };
  return { value, derivatives };
}

/** Eq. 7.7 in `[offset, ...beta, ...z]`. */
export function overEverything(selection: Selection, [offset, ...rest]: Vector): Local {
  const beta = Float64Array.from(rest.slice(0, selection.y.length));
  const terms = termsAt(selection, { beta, offset }, rest.slice(beta.length), 1, 'geometric');
  const { value, kernel, slopes, curvatures } = terms;
  const derivatives = (): Derivatives => {
    const { matrix } = kernel;
    const own = inWeights(terms, beta, selection.mu, 1, 'geometric');
    const excess = beta.map((weight, i) => weight + slopes[i]);
    const inBeta = {
      gradient: Array.from(scoresIn(matrix, excess)),
      hessian: gramOf(matrix, curvatures).map((row, i) => plus(row, Array.from(rowOf(matrix, i)))),
    };
    const direct = kernel.slopesOf(excess);
    const across = inBeta.gradient.map((_, i) => {
      const bent = rowOf(matrix, i).map((k, j) => k * curvatures[j]);
      return plus(Array.from(rowOf(direct, i)), Array.from(combined(own.moves, bent)));
    });
    const inOffset = { gradient: [sum(slopes)], hessian: [[sum(curvatures)]] };
    const edge = [...scoresIn(matrix, curvatures), ...combined(own.moves, curvatures)];
    return joinedBlocks(inOffset, [edge], joinedBlocks(inBeta, across, own));
  };
  return { value, derivatives };
}
