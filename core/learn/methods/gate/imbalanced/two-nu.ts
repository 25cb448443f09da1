// The machines of Davenport, Baraniuk and Scott, "Tuning Support Vector Machines for Minimax and Neyman-Pearson
// Classification" (§2.2, §4.3). Their γ is called `share` here, since γ is the kernel's.
import { range } from 'd3-array';
import type { Kernel } from '../../../../kernels/svm.ts';
import { countOf } from '../../../points.ts';
import { cSvc, type Fit, maxNu, nuSvc } from '../../../solvers/svm/classify.ts';
import { checkNu, type SolverOptions } from '../../../solvers/svm/dual.ts';
import { type Machine, valuesOf } from '../../../solvers/svm/machine.ts';
import { type Pair, rowsOf } from './pair.ts';
import type { Criterion } from './rates.ts';

/** ν₊ and ν₋. Each lies between its class's share of margin errors and its share of support vectors. */
export type Nus = readonly [positive: number, negative: number];

/** A misplaced positive costs C·share, and a negative C·(1 − share). */
export function twoCSvm(
  pair: Pair,
  kernel: Kernel,
  cost: number,
  share: number,
  options?: SolverOptions,
): Fit {
  return cSvc(rowsOf(pair, share, 1 - share), kernel, cost, options);
}

export function positiveShare({ positives, negatives }: Pair, [plus, minus]: Nus): number {
  return (minus * countOf(negatives)) / (plus * countOf(positives) + minus * countOf(negatives));
}

/** Its α are n times the paper's, and its f is the paper's f/ρ: the 2C-SVM of `equivalentC` (Theorem 2). */
export function twoNuSvc(
  pair: Pair,
  kernel: Kernel,
  nus: Nus,
  options?: SolverOptions & { maxC?: number },
): Fit & { equivalentC: number } {
  nus.forEach(checkNu);
  const share = positiveShare(pair, nus);
  const [plus, minus] = nus;
  const rows = rowsOf(pair, share, 1 - share);
  // As a share of all bounds, Σα is the harmonic mean of the two. Only rounding can take that over the limit.
  return nuSvc(rows, kernel, Math.min((2 * plus * minus) / (plus + minus), maxNu(rows)), options);
}

/** Those of the ordinary ν-SVM, whose ν is this share of the largest that is feasible. */
export function ordinaryNus({ positives, negatives }: Pair, share: number): Nus {
  const plus = countOf(positives);
  const minus = countOf(negatives);
  return [share * Math.min(1, minus / plus), share * Math.min(1, plus / minus)];
}

/** Moves the bias to where the criterion is least on these points, and of equals the shortest way. */
export function biasShifted(machine: Machine, pair: Pair, criterion: Criterion): Machine {
  const { points, y } = rowsOf(pair);
  const positives = countOf(pair.positives);
  const negatives = countOf(pair.negatives);
  const values = valuesOf(machine, points);
  const order = range(y.length).sort((s, t) => values[s] - values[t]);
  let missed = 0;
  let admitted = negatives;
  let best = { threshold: 0, loss: Infinity };
  order.forEach((row, rank) => {
    if (y[row] > 0) missed++;
    else admitted--;
    const next = rank + 1 < order.length ? values[order[rank + 1]] : values[row] + 1;
    if (next === values[row]) return;
    const threshold = (values[row] + next) / 2;
    const loss = criterion({ falseAlarms: admitted / negatives, misses: missed / positives });
    if (loss < best.loss || (loss === best.loss && Math.abs(threshold) < Math.abs(best.threshold)))
      best = { threshold, loss };
  });
  return { ...machine, bias: machine.bias - best.threshold };
}
