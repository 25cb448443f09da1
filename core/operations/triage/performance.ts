import { range, sum } from 'd3-array';
import { areaUnder, stepsOf } from '../../learn/solvers/curves.ts';
import type { Estimate, Performance, Triaged } from '../../session/triage-record.ts';

/** For 95%. */
const Z = 1.959964;

/** The shares from which `value` is within Z standard errors. Unlike a bootstrap's, it has a width at 0 and at 1. */
function scoreInterval(value: number, varianceAt: (share: number) => number): Estimate {
  const [low, high] = [0, 1].map((end) => {
    let inside = value;
    let outside = end;
    for (let halving = 0; halving < 40; halving++) {
      const middle = (inside + outside) / 2;
      if ((middle - value) ** 2 <= Z * Z * varianceAt(middle)) inside = middle;
      else outside = middle;
    }
    return inside;
  });
  return { value, low, high };
}

/** With Wilson's interval. */
export function shareOf(count: number, total: number): Estimate {
  return scoreInterval(count / total, (share) => (share * (1 - share)) / total);
}

/** With Newcombe's interval, on the variance of Hanley and McNeil. */
export function aucOf(higher: number[], lower: number[]): Estimate {
  const others = (higher.length + lower.length) / 2 - 1;
  return scoreInterval(
    areaUnder(stepsOf(higher, lower)),
    (a) =>
      (a * (1 - a) * (1 + (others * (1 - a)) / (2 - a) + (others * a) / (1 + a))) /
      higher.length /
      lower.length,
  );
}

export function performanceOf(
  tested: readonly Pick<Triaged, 'known' | 'suggested' | 'score'>[],
  classes: number,
  folds: number,
): Performance {
  const confusion = range(classes).map(() => range(classes).fill(0));
  for (const { known, suggested } of tested) confusion[known!][suggested]++;
  const scoresOf = (isMildest: boolean): number[] =>
    tested.filter(({ known }) => (known === classes - 1) === isMildest).map(({ score }) => score);
  return {
    folds,
    confusion,
    accuracy: shareOf(
      sum(confusion, (row, label) => row[label]),
      tested.length,
    ),
    auc: aucOf(scoresOf(false), scoresOf(true)),
    calledMilder: confusion.slice(0, -1).map((row, label) => shareOf(sum(row.slice(label + 1)), sum(row))),
  };
}
