// Runs a marker method on many subsamples, and scores each of its lists on points that it has not seen.
import { greatest, mean, range, shuffler, sort, sum } from 'd3-array';
import { seededRandom } from '../../../math/random.ts';
import { crossValidated } from '../../folds.ts';
import type { Contrast, MarkerMethod } from '../../method.ts';
import { pick } from '../../points.ts';
import { valuesOf } from '../../solvers/svm/machine.ts';
import { onFeatures, partOf, shiftsOf, sidesOf, standardisedOn } from './contrast.ts';
import { creditsOf, firstAsGoodAsAny, judgeOf, pullsOn } from './judge.ts';

/** Of each class. One is held out, and three fill the inner folds. */
export const LEAST_POINTS = 4;
const INNER_FOLDS = 3;
const HELD_SHARE = 0.25;
const MOST_HELD = 500;
const MOST_LEARNED = 600;
const MOST_SPARE = 2000;
const ERRORS_ABOVE_CHANCE = 2.5;
const LONGEST_LIST = 10;

export interface StabilityOptions {
  /** The marker of each feature, counted from 0. */
  groups: readonly number[];
  rounds: number;
  seed: number;
  report?(done: number, total: number): void;
}

/** What one subsample found. */
interface Round {
  /** Markers, the most telling first, each with the feature that brought it in. */
  entries: { group: number; feature: number }[];
  /** On held-out points, with the first marker, the first two, and so on. Each class counts the same. */
  accuracies: number[];
  /** How many markers it keeps. The held-out points have no say in that. */
  kept: number;
}

export interface Stability {
  rounds: Round[];
  /** For each marker, the share of rounds that kept it. */
  frequencies: number[];
  /** The mean over rounds of the accuracy with the markers that each kept. */
  accuracy: number;
  /** None unless that accuracy is clearly above chance. */
  chosen: number[];
}

const heldOf = (count: number): number => Math.min(MOST_HELD, Math.max(1, Math.floor(HELD_SHARE * count)));

/**
 * The method's features, and then the others by how hard the judge's mistakes pull on them. So the curve shows whether more
 * would help, and a marker that only a few neighbours call for is not lost with a small subsample.
 */
function completed(ranked: readonly number[], learned: Contrast): number[] {
  const pulls =
    ranked.length === 0 ? shiftsOf(learned) : pullsOn(judgeOf(onFeatures(learned, ranked)), learned.points);
  return [...new Set([...ranked, ...sort(range(pulls.length), (l) => -Math.abs(pulls[l]))])];
}

function roundOf<Parameters>(
  contrast: Contrast,
  sides: readonly number[][],
  { method, parameters }: { method: MarkerMethod<Parameters>; parameters: Parameters },
  { groups, seed }: StabilityOptions,
): Round {
  const free = sides.map((rows) => rows.slice(heldOf(rows.length)));
  const fewest = Math.min(...free.map(({ length }) => length));
  const each = Math.min(method.sizeOf(parameters), fewest);
  const parts = [
    free.flatMap((rows) => rows.slice(0, each)),
    free.flatMap((rows) => rows.slice(0, MOST_LEARNED)),
    free.flatMap((rows) => rows.slice(MOST_LEARNED, MOST_LEARNED + MOST_SPARE)),
    sides.flatMap((rows) => rows.slice(0, heldOf(rows.length))),
  ].map((rows) => partOf(contrast, rows));
  const [taught, learned, spare, held] = parts.map(({ points, y }) => ({
    y,
    points: standardisedOn(parts[0].points, points),
  }));

  const order = completed(method.fit(taught, parameters), learned);
  const starts = range(order.length).filter(
    (at) => order.findIndex((l) => groups[l] === groups[order[at]]) === at,
  );
  // The list's length is settled on spare points where there are enough, and else by cross-validation.
  const hasSpare = fewest >= 1.5 * MOST_LEARNED;
  const trials = starts.slice(0, LONGEST_LIST).map((_, place) => {
    const features = order.slice(0, starts[place + 1]);
    const own = onFeatures(learned, features);
    const judge = judgeOf(own);
    const inner = hasSpare
      ? valuesOf(judge, onFeatures(spare, features).points)
      : crossValidated(own.y, (rows, left) => valuesOf(judgeOf(partOf(own, rows)), pick(own.points, left)), {
          folds: INNER_FOLDS,
          seed,
        });
    return {
      credits: creditsOf((hasSpare ? spare : own).y, inner),
      accuracy: sum(creditsOf(held.y, valuesOf(judge, onFeatures(held, features).points))),
    };
  });
  return {
    entries: starts.slice(0, LONGEST_LIST).map((at) => ({ group: groups[order[at]], feature: order[at] })),
    accuracies: trials.map(({ accuracy }) => accuracy),
    kept: firstAsGoodAsAny(trials.map(({ credits }) => credits)) + 1,
  };
}

/** Each class needs `LEAST_POINTS`. */
export function stabilityOf<Parameters>(
  contrast: Contrast,
  choice: { method: MarkerMethod<Parameters>; parameters: Parameters },
  options: StabilityOptions,
): Stability {
  const sides = sidesOf(contrast.y);
  const rounds = range(options.rounds).map((round) => {
    options.report?.(round, options.rounds);
    const shuffle = shuffler(seededRandom(options.seed, round));
    const shuffled = sides.map((rows) => shuffle(rows.slice()));
    return roundOf(contrast, shuffled, choice, options);
  });
  const firstOf = ({ entries }: Round, count: number): number[] =>
    entries.slice(0, count).map(({ group }) => group);
  const frequencies = range(Math.max(...options.groups) + 1).map((group) =>
    mean(rounds, (round) => Number(firstOf(round, round.kept).includes(group)))!,
  );
  const accuracy = mean(rounds, ({ accuracies, kept }) => accuracies[kept - 1])!;
  const scored = sides.map(({ length }) => Math.min(length, options.rounds * heldOf(length)));
  const errorOfChance = Math.sqrt(sum(scored, (count) => 1 / count)) / 4;

  // Two markers that can stand in for each other split the votes, so the answer is one round's list and not a tally.
  const length = sort(rounds.map(({ kept }) => kept))[Math.floor((rounds.length - 1) / 2)];
  const lists = rounds.map((round) => firstOf(round, length));
  const chosen = greatest(lists, (list) => sum(list, (group) => frequencies[group]))!;
  return {
    rounds,
    frequencies,
    accuracy,
    chosen: accuracy > 0.5 + ERRORS_ABOVE_CHANCE * errorOfChance ? chosen : [],
  };
}
