// Quantile-based discriminant analysis (Tang, Gu and Wang 2025).
import { greatest, mean, range } from 'd3-array';
import * as z from 'zod';
import type { Rows } from '../../../math/matrix.ts';
import { seededRandom } from '../../../math/random.ts';
import { clamp, times } from '../../../math/vector.ts';
import type { Points, TriageMethod } from '../../method.ts';
import { columnsOf } from './columns.ts';
import { oneAgainstOne } from './one-against-one.ts';
import { quantilePath } from './quantile-regression.ts';
import { at, type Candidates, meritOf, planeScorer, type Tuned, tuned } from './tuning.ts';

const LEVEL_REACH = 0.05;
/** Shares of the l1 at which the first weight enters. */
const PENALTIES = range(1, 11).map((step) => 0.75 ** step);
const EFFORT = { steps: 50, tolerance: 5e-3 };

const parameters = z.object({
  jitters: z.int().min(1).max(100).default(10).describe('The draws of noise over which it averages'),
  levels: z.int().min(1).max(21).default(3).describe("The quantile levels tried, near the majority's share"),
  l2: z.number().min(1e-6).max(100).default(0.01).describe('The penalty on squared weights'),
});
type Parameters = z.infer<typeof parameters>;

/** The level is the majority's share, where the paper's Algorithm 1 has the minority's. */
export function quantileLevels(majority: number, count: number): number[] {
  const offsets = range(count).map((step) => (count > 1 ? LEVEL_REACH * ((2 * step) / (count - 1) - 1) : 0));
  return [...new Set(offsets.map((offset) => clamp(majority + offset, 0.01, 0.99)))];
}

/** Algorithm 1, on labels 0 and 1. */
export function tunedQuanda(
  rows: Rows,
  labels: readonly number[],
  { jitters, levels, l2 }: Parameters,
  seed: number,
): Tuned {
  const mildShare = mean(labels)!;
  const [minority, side] = mildShare >= 0.5 ? [0, 1] : [1, -1];
  const draws = range(jitters).map((jitter) => {
    const random = seededRandom(seed, jitter + 1);
    return labels.map((label) => Number(label === minority) + random());
  });
  // Every jitter and level meets the same folds.
  const folds = new Map<string, Points>();
  const candidatesAt =
    (level: number, targets: number[]): Candidates =>
    (places) => {
      const key = places.join();
      if (!folds.has(key)) folds.set(key, columnsOf(at(rows, places)));
      const path = quantilePath(folds.get(key)!, Float64Array.from(at(targets, places)), level, l2, EFFORT);
      return PENALTIES.map((share) =>
        planeScorer({ w: times(path.solve(share * path.highest).w, side), b: 0 }),
      );
    };
  const averages = quantileLevels(Math.max(mildShare, 1 - mildShare), levels).map((level): Tuned => {
    const fits = draws.map((targets) => tuned(rows, labels, candidatesAt(level, targets), seed));
    const averaged = (all: Rows): number[] => all[0].map((_, row) => mean(all, (own) => own[row])!);
    const heldOut = averaged(fits.map((fit) => fit.heldOut));
    return {
      score: (asked) => averaged(fits.map(({ score }) => score(asked))),
      heldOut,
      merit: meritOf(heldOut, labels),
    };
  });
  return greatest(averages, ({ merit }) => merit)!;
}

export const quanda: TriageMethod<Parameters> = {
  id: 'quanda',
  job: 'triage',
  name: 'Quantile-based discriminant analysis (QuanDA)',
  parameters,
  fit: (set, chosen) => oneAgainstOne(set, (rows, labels) => tunedQuanda(rows, labels, chosen, set.seed)),
};
