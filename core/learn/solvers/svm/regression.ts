import { sum } from 'd3-array';
import { gather } from '../../../kernels/columns.ts';
import type { Kernel } from '../../../kernels/svm.ts';
import { crossValidated, type FoldOptions } from '../../folds.ts';
import type { Points } from '../../method.ts';
import { joined, pick, weightedPart } from '../../points.ts';
import type { Fit } from './classify.ts';
import { boundsOf, checkNu, type Dual, filledTo, type Solution, type SolverOptions } from './dual.ts';
import { type Machine, machineOf, valuesOf } from './machine.ts';
import { solve } from './smo.ts';

/** Residuals beyond this many standard deviations do not count towards the scale of the noise. */
const TRIMMED_BEYOND = 5;

export interface Observations {
  points: Points;
  targets: Float64Array;
  weights?: Float64Array;
}

/** Each point has two variables: first all that pull f up, then all that pull it down. */
function dualOf(
  { points, targets, weights }: Observations,
  kernel: Kernel,
  cost: number,
  epsilon: number,
): Dual {
  const count = targets.length;
  const bounds = boundsOf(count, cost, weights);
  const [z, C] = joined([
    [targets, bounds],
    [targets, bounds],
  ]);
  if (bounds.length !== count) throw new RangeError('the arrays of an SVM differ in length');
  const y = new Int8Array(2 * count).fill(1).fill(-1, count);
  return { kernel, points: joined([points, points]), y, p: z.map((target, t) => epsilon - y[t] * target), C };
}

function fitOf({ points, targets }: Observations, kernel: Kernel, solution: Solution): Fit {
  const { alpha, levels } = solution;
  const beta = targets.map((_, t) => alpha[t] - alpha[t + targets.length]);
  return { ...machineOf(kernel, points, beta, (levels[0] + levels[1]) / 2), solution };
}

/** ε-SVR (Eq. 11). */
export function epsilonSvr(
  observations: Observations,
  kernel: Kernel,
  cost: number,
  epsilon: number,
  options?: SolverOptions,
): Fit {
  if (!(epsilon >= 0)) throw new RangeError(`epsilon must be at least 0, and is ${epsilon}`);
  return fitOf(observations, kernel, solve(dualOf(observations, kernel, cost, epsilon), options));
}

/** ν-SVR (Eq. 12), which fits ε too. `cost` bounds each point, and so is the paper's C/l. */
export function nuSvr(
  observations: Observations,
  kernel: Kernel,
  cost: number,
  nu: number,
  options?: SolverOptions,
): Fit & { epsilon: number } {
  checkNu(nu);
  const dual = dualOf(observations, kernel, cost, 0);
  const start = filledTo((nu * sum(dual.C)) / 4, dual.y, dual.C);
  const solution = solve({ ...dual, start, fixedSum: true }, options);
  const [above, below] = solution.levels;
  return { ...fitOf(observations, kernel, solution), epsilon: Math.max(0, (above - below) / 2) };
}

/** The scale of a Laplace distribution about 0, without the extreme residuals (§8.2). */
export function laplaceScale(residuals: Float64Array, weights?: Float64Array): number {
  const meanUpTo = (limit: number): number => {
    const counted = residuals.map((residual, t) => (Math.abs(residual) <= limit ? (weights?.[t] ?? 1) : 0));
    return sum(counted, (weight, t) => weight * Math.abs(residuals[t])) / sum(counted);
  };
  return meanUpTo(TRIMMED_BEYOND * Math.SQRT2 * meanUpTo(Infinity));
}

/** The Laplace scale of what `fit` misses by on points that it has not seen. */
export function noiseScale(
  observations: Observations,
  fit: (part: Observations) => Machine,
  options?: FoldOptions,
): number {
  const { points, targets, weights } = observations;
  const predicted = crossValidated(
    new Uint8Array(targets.length),
    (learned, held) =>
      valuesOf(
        fit({ ...weightedPart(observations, learned), targets: gather(targets, learned) }),
        pick(points, held),
      ),
    options,
  );
  return laplaceScale(
    targets.map((target, t) => target - predicted[t]),
    weights,
  );
}

/** A new target lies within this of f(x), with the probability `coverage`. */
export function halfWidth(scale: number, coverage: number): number {
  return -scale * Math.log1p(-coverage);
}
