// What the parameter search maximises, on a weighted background.
import { sum } from 'd3-array';
import { areaUnder, averagePrecision, type Step } from '../../../solvers/curves.ts';
import { exampleWeight, type RankProblem } from './problem.ts';
import { orderOf } from './order.ts';

export type Merit = (steps: readonly Step[]) => number;

export const MERITS = { precision: averagePrecision, auc: areaUnder } satisfies Record<string, Merit>;

/** The share of the examples that pass a cut with at most this rate of false positives. */
export function recallAt(tolerance: number): Merit {
  return (steps) => steps.findLast(({ falseRate }) => falseRate <= tolerance + 1e-12)?.recall ?? 0;
}

/** As `stepsOf`, with precision as it would be before thinning. */
export function weightedSteps(
  positives: Float64Array,
  negatives: Float64Array,
  { weights, prevalence }: Pick<RankProblem, 'weights' | 'prevalence'>,
): Step[] {
  const hits = positives.toSorted().toReversed();
  const misses = orderOf(negatives).toReversed();
  const total = sum(weights);
  const ofHit = exampleWeight(hits.length, weights, prevalence);
  const steps: Step[] = [];
  let found = 0;
  let passed = 0;
  let wrong = 0;
  const note = (cut: number): unknown =>
    steps.push({
      cut,
      recall: found / hits.length,
      falseRate: wrong / total,
      precision: found + wrong > 0 ? found / (found + wrong / ofHit) : 1,
    });
  while (found < hits.length) {
    const cut = hits[found];
    while (passed < misses.length && negatives[misses[passed]] > cut) wrong += weights[misses[passed++]];
    note(cut);
    do found++;
    while (hits[found] === cut);
    while (passed < misses.length && negatives[misses[passed]] === cut) wrong += weights[misses[passed++]];
    note(cut);
  }
  wrong = total;
  note(-Infinity);
  return steps;
}
