// Runs a marker method on many subsamples, and scores each of its lists on points that it has not seen.
import { deviation, greatest, mean, range, shuffler, sort, sum } from 'd3-array';
import { seededRandom } from '../../math/random.ts';
import type { Contrast, MarkerMethod, Points } from '../method.ts';
import { pick } from '../points.ts';
import { cSvc } from '../svm/classify.ts';
import { crossValidated } from '../svm/folds.ts';
import { valuesOf } from '../svm/machine.ts';

/** Of each class. One is held out, and three fill the inner folds. */
export const LEAST_POINTS = 4;
const INNER_FOLDS = 3;
const HELD_SHARE = 0.25;
const MOST_HELD = 500;
const MOST_LEARNED = 300;
const LONGEST_LIST = 10;
/** A shorter list is preferred unless it loses more accuracy than this. */
const TOLERANCE = 0.01;
const JUDGE_COST = 4;

export interface StabilityOptions {
  /** The marker of each feature, counted from 0. */
  groups: readonly number[];
  rounds: number;
  seed: number;
  report?(done: number, total: number): void;
}

/** What one subsample found. */
export interface Round {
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

function partOf({ points, y }: Contrast, rows: readonly number[]): Contrast {
  return { points: pick(points, rows), y: Int8Array.from(rows, (row) => y[row]) };
}

const sidesOf = (y: Int8Array): number[][] =>
  [1, -1].map((sign) => range(y.length).filter((i) => y[i] === sign));

/** For each feature, the mean of the first class less that of the second, in the spread of an even mix of the two. */
export function shiftsOf({ points, y }: Contrast): number[] {
  const [inside, outside] = sidesOf(y).map((rows) => pick(points, rows));
  return points.map((_, l) => {
    const shift = mean(inside[l])! - mean(outside[l])!;
    return (
      shift / Math.hypot(Math.hypot(deviation(inside[l])!, deviation(outside[l])!) / Math.SQRT2, shift / 2) ||
      0
    );
  });
}

function standardisedOn(known: Points, points: Points): Points {
  return points.map((column, l) => {
    const [centre, spread] = [mean(known[l])!, deviation(known[l])!];
    return column.map((value) => (value - centre) / (spread > 1e-9 ? spread : 1));
  });
}

/** The scores of a Gaussian SVM in which each class counts the same. One judge for all makes the methods comparable. */
function judged(learned: Contrast, points: Points): Float64Array {
  const [inside, outside] = sidesOf(learned.y).map(({ length }) => learned.y.length / (2 * length));
  const weights = Float64Array.from(learned.y, (sign) => (sign > 0 ? inside : outside));
  const kernel = { kind: 'gaussian', gamma: 1 / points.length } as const;
  return valuesOf(cSvc({ ...learned, weights }, kernel, JUDGE_COST, { tolerance: 0.02 }), points);
}

function balancedAccuracy(y: Int8Array, scores: Float64Array): number {
  return mean(sidesOf(y), (rows) => mean(rows, (i) => Number(scores[i] > 0 === y[i] > 0)))!;
}

const heldOf = (count: number): number => Math.min(MOST_HELD, Math.max(1, Math.floor(HELD_SHARE * count)));

function roundOf<Parameters>(
  contrast: Contrast,
  sides: readonly number[][],
  { method, parameters }: { method: MarkerMethod<Parameters>; parameters: Parameters },
  { groups, seed }: StabilityOptions,
): Round {
  const free = sides.map((rows) => rows.slice(heldOf(rows.length)));
  const each = Math.min(method.sizeOf(parameters), ...free.map(({ length }) => length));
  const parts = [
    free.flatMap((rows) => rows.slice(0, each)),
    free.flatMap((rows) => rows.slice(0, MOST_LEARNED)),
    sides.flatMap((rows) => rows.slice(0, heldOf(rows.length))),
  ].map((rows) => partOf(contrast, rows));
  const [taught, learned, held] = parts.map(({ points, y }) => ({
    y,
    points: standardisedOn(parts[0].points, points),
  }));

  // What the method has no use for follows by its own shift, so that the curve shows whether more would help.
  const shifts = shiftsOf(learned);
  const byShift = sort(range(groups.length), (l) => -Math.abs(shifts[l]));
  const order = [...new Set([...method.rank(taught, parameters), ...byShift])];
  const starts = range(order.length).filter(
    (at) => order.findIndex((l) => groups[l] === groups[order[at]]) === at,
  );
  const trials = starts.slice(0, LONGEST_LIST).map((_, place) => {
    const features = order.slice(0, starts[place + 1]);
    const [own, unseen] = [learned, held].map(({ points, y }) => ({
      y,
      points: features.map((l) => points[l]),
    }));
    const inner = crossValidated(own.y, (rows, left) => judged(partOf(own, rows), pick(own.points, left)), {
      folds: INNER_FOLDS,
      seed,
    });
    return {
      inner: balancedAccuracy(own.y, inner),
      outer: balancedAccuracy(unseen.y, judged(own, unseen.points)),
    };
  });
  const best = Math.max(...trials.map(({ inner }) => inner));
  return {
    entries: starts.slice(0, LONGEST_LIST).map((at) => ({ group: groups[order[at]], feature: order[at] })),
    accuracies: trials.map(({ outer }) => outer),
    kept: trials.findIndex(({ inner }) => inner >= best - TOLERANCE) + 1,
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
  return { rounds, frequencies, accuracy, chosen: accuracy > 0.5 + 2 * errorOfChance ? chosen : [] };
}
