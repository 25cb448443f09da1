// The two kinds of error, and the criteria made of them.
import { sum } from 'd3-array';
import type { Points } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { type Machine, valuesOf } from '../../../solvers/svm/machine.ts';
import type { Pair } from './pair.ts';

/** P_F and P_M: the shares of the negatives let in and of the positives left out. */
export interface Rates {
  falseAlarms: number;
  misses: number;
}

/** Lower is better, and 0 cannot be beaten. */
export type Criterion = (rates: Rates) => number;

export function minimax({ falseAlarms, misses }: Rates): number {
  return Math.max(falseAlarms, misses);
}

/** Davenport et al., Eq. 6. */
export function npScore({ falseAlarms, misses }: Rates, alpha: number): number {
  return Math.max(falseAlarms - alpha, 0) / alpha + misses;
}

/** The fewest misses with P_F ≤ α. All that break the cap come after all that keep it, in order of NP score. */
export function neymanPearson(alpha: number): Criterion {
  return (rates) => (rates.falseAlarms <= alpha ? rates.misses : 1 + npScore(rates, alpha));
}

export function gMean({ falseAlarms, misses }: Rates): number {
  return Math.sqrt((1 - falseAlarms) * (1 - misses));
}

function admitted(machine: Machine, points: Points): number {
  if (countOf(points) === 0) return 0;
  return valuesOf(machine, points).reduce((count, value) => count + Number(value >= 0), 0);
}

/** Pooled over machines, each on its own points. */
export function ratesOf(trials: readonly { machine: Machine; held: Pair }[]): Rates {
  const shareOf = (side: keyof Pair): number =>
    sum(trials, ({ machine, held }) => admitted(machine, held[side])) /
    sum(trials, ({ held }) => countOf(held[side]));
  return { falseAlarms: shareOf('negatives'), misses: 1 - shareOf('positives') };
}
