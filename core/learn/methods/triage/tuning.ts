// Choosing among scorers by cross-validation, and reading their scores as odds. Class 0 is the most severe.
import { greatest, max, mean, range, sum } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import type { Vector } from '../../../math/vector.ts';
import { recordFallback } from '../../fit-notes.ts';
import { FOLDS, stratifiedFolds } from '../../folds.ts';
import { areaUnder, stepsOf } from '../../solvers/curves.ts';
import type { Plane } from '../../solvers/linear/plane.ts';
import { balancingWeights, logistic } from './logistic.ts';

/** It keeps the odds finite where held-out scores part the classes cleanly. */
const ODDS_RIDGE = 0.5;
/** Scores that showed no skill keep their order, at odds that are all but even. */
const LEAST_SLOPE = 0.05;

/** The higher, the more severe. */
export type Scorer = (rows: Rows) => Vector;

/** Scorers from the simplest on, for the rows at these places. There are always as many. */
export type Candidates = (places: readonly number[]) => Scorer[];

export interface Tuned {
  score: Scorer;
  /** Each row's score when it was not learned from. */
  heldOut: Vector;
  merit: number;
}

export const at = <Item>(items: readonly Item[], places: readonly number[]): Item[] =>
  places.map((place) => items[place]);

/** The share of pairs from different classes that are in the right order. A tie counts as one half. */
export function orderedShare(scores: Vector, labels: readonly number[]): number {
  const contests = range(max(labels)!).map((label) => {
    const own = scores.filter((_, row) => labels[row] === label);
    const milder = scores.filter((_, row) => labels[row] > label);
    const pairs = own.length * milder.length;
    return { pairs, right: pairs > 0 ? pairs * areaUnder(stepsOf(own, milder)) : 0 };
  });
  return sum(contests, ({ right }) => right) / sum(contests, ({ pairs }) => pairs);
}

export function planeScorer({ w, b }: Plane): Scorer {
  const used = range(w.length).filter((j) => w[j] !== 0);
  return (rows) => rows.map((row) => used.reduce((total, j) => total + w[j] * row[j], b));
}

/** Puts the mildest class at -1 and the others at 1 on average, so that scores from different folds can be pooled. */
function levelled(score: Scorer, rows: Rows, labels: readonly number[]): Scorer {
  const scores = score(rows);
  const mildest = max(labels)!;
  const [high, low] = [false, true].map((side) =>
    mean(scores.filter((_, row) => (labels[row] === mildest) === side))!,
  );
  const factor = high - low > 1e-9 ? 2 / (high - low) : 0;
  return (asked) => score(asked).map((value) => factor * (value - (high + low) / 2));
}

/** Small cohorts often give equal shares of ordered pairs, and the nearer the scores lie to ±1 the better then. */
export function meritOf(scores: Vector, labels: readonly number[]): number {
  const mildest = max(labels)!;
  const error = mean(scores, (score, row) => (score - (labels[row] === mildest ? -1 : 1)) ** 2)!;
  return orderedShare(scores, labels) + 1e-7 / (1 + error);
}

/** A class of one row cannot be held out. Then the middle candidate is taken, with its scores on its own rows. */
export function tuned(rows: Rows, labels: readonly number[], candidatesOf: Candidates, seed: number): Tuned {
  const scorersOf = (places: number[]): Scorer[] =>
    candidatesOf(places).map((score) => levelled(score, at(rows, places), at(labels, places)));
  const scorers = scorersOf(range(rows.length));
  const judged = (score: Scorer, heldOut: Vector): Tuned => ({
    score,
    heldOut,
    merit: meritOf(heldOut, labels),
  });
  if (labels.some((label) => labels.indexOf(label) === labels.lastIndexOf(label))) {
    recordFallback('a class of one sample cannot be held out, so a middle penalty was taken without tuning.');
    const middle = scorers[scorers.length >> 1];
    return judged(middle, middle(rows));
  }
  const heldOut = scorers.map(() => rows.map(() => 0));
  for (const { learned, held } of stratifiedFolds(labels, FOLDS, seed))
    scorersOf(learned).forEach((score, candidate) =>
      score(at(rows, held)).forEach((value, place) => (heldOut[candidate][held[place]] = value)),
    );
  return greatest(
    scorers.map((score, candidate) => judged(score, heldOut[candidate])),
    ({ merit }) => merit,
  )!;
}

/** From a score to the chance of class `last` or a more severe one, were all classes equally common. */
export function calibrated(
  heldOut: Vector,
  labels: readonly number[],
  last: number,
): (score: number) => number {
  const sides = labels.map((label) => Number(label > last));
  const rows = heldOut.map((score) => [score]);
  const logitsOf = logistic(rows, sides, 2, ODDS_RIDGE, balancingWeights(labels));
  const [origin, unit] = [0, 1].map((score) => logitsOf([score])).map(([own, other]) => own - other);
  return (score) => 1 / (1 + Math.exp(-origin - Math.max(LEAST_SLOPE, unit - origin) * score));
}
