import { range } from 'd3-array';
import { type Expansion, type Kernel, kernelSums } from '../../../kernels/svm.ts';
import type { Points } from '../../method.ts';

/** f(x) = Σ weights[s] K(vectors[support[s]], x) + bias, over vectors that others may share. */
export interface DecisionFunction {
  support: number[];
  weights: number[];
  bias: number;
}

/** A decision function with its vectors. LIBSVM's ρ is minus the bias. */
export interface Machine extends DecisionFunction {
  kernel: Kernel;
  /** The points that it was fitted to. */
  vectors: Points;
}

/** Keeps the points whose weight is not 0. */
export function machineOf(kernel: Kernel, vectors: Points, weights: Float64Array, bias: number): Machine {
  const support = range(weights.length).filter((index) => weights[index] !== 0);
  return { kernel, vectors, support, weights: support.map((index) => weights[index]), bias };
}

/** Gathers the terms by vector, so that each kernel value is computed once. */
export function expansionOf(
  vectors: readonly ArrayLike<number>[],
  functions: readonly DecisionFunction[],
): Expansion {
  const terms = functions.flatMap(({ support, weights }, target) =>
    support.map((vector, place) => ({ vector, target, weight: weights[place] })),
  );
  const groups = [...Map.groupBy(terms, ({ vector }) => vector)];
  const centres = new Float64Array(groups.length * vectors.length);
  const starts = new Uint32Array(groups.length + 1);
  const targets = new Uint32Array(terms.length);
  const weights = new Float64Array(terms.length);
  groups.forEach(([vector, own], centre) => {
    vectors.forEach((column, feature) => (centres[centre * vectors.length + feature] = column[vector]));
    own.forEach(({ target, weight }, place) => {
      targets[starts[centre] + place] = target;
      weights[starts[centre] + place] = weight;
    });
    starts[centre + 1] = starts[centre] + own.length;
  });
  return { centres, starts, targets, weights, constants: Float64Array.from(functions, ({ bias }) => bias) };
}

export function valuesOf(machine: Machine, points: Points): Float64Array {
  return kernelSums(machine.kernel, expansionOf(machine.vectors, [machine]), points);
}
