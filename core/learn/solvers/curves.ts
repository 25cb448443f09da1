// How well scores put positive points above negative ones. Tied points are passed together.
import { pairs, sum } from 'd3-array';

/** The shares of the positives and of the negatives whose score is at least `cut`. */
export interface Step {
  cut: number;
  recall: number;
  falseRate: number;
  precision: number;
}

/** From the highest cut down. Only a positive's score can be a corner of the curves, so each has a step before and at it. */
export function stepsOf(positives: ArrayLike<number>, negatives: ArrayLike<number>): Step[] {
  const [hits, misses] = [positives, negatives].map((scores) =>
    Float64Array.from(scores).sort().toReversed(),
  );
  const steps: Step[] = [];
  let [found, wrong] = [0, 0];
  const note = (cut: number): unknown =>
    steps.push({
      cut,
      recall: found / hits.length,
      falseRate: wrong / misses.length,
      precision: found + wrong > 0 ? found / (found + wrong) : 1,
    });
  while (found < hits.length) {
    const cut = hits[found];
    while (misses[wrong] > cut) wrong++;
    note(cut);
    while (hits[found] === cut) found++;
    while (misses[wrong] === cut) wrong++;
    note(cut);
  }
  wrong = misses.length;
  note(-Infinity);
  return steps;
}

/** The area under the ROC curve. A tie counts as one half. */
export function areaUnder(steps: readonly Step[]): number {
  return sum(pairs(steps), ([a, b]) => ((b.falseRate - a.falseRate) * (a.recall + b.recall)) / 2);
}

export function averagePrecision(steps: readonly Step[]): number {
  return sum(pairs(steps), ([a, b]) => (b.recall - a.recall) * b.precision);
}
