// Chooses the kernel and the penalty on held-out parts, and then learns from all.
import { mean, range, sum } from 'd3-array';
import { gather } from '../../../../kernels/columns.ts';
import { clamp } from '../../../../math/vector.ts';
import { asTrial } from '../../../fit-notes.ts';
import { dealt, type Fold } from '../../../folds.ts';
import type { RankingSet } from '../../../method.ts';
import { countOf, pick, thinnedTo } from '../../../points.ts';
import { type Basis, candidatesOf } from './basis.ts';
import { type FeatureMap, gaussianMap, rankProblemOf, linearMap } from './feature-map.ts';
import { endOfPath, type Learner, momentsOf, type WeightedSet } from './problem.ts';
import { type Merit, weightedSteps } from './merit.ts';
import { contrastOf, relevanceOf } from './relevance.ts';
import { type Scorer, scoresOf } from './scorer.ts';
import { nearExamples, nearTop } from './thinning.ts';

/** The most points of each kind, and the share of the landmarks, in the search and in the final fit. */
const TRIAL = { examples: 1500, background: 3000, landmarks: 0.5 };
const FINAL = { background: 6000 };
const ROUGH = { examples: 500, background: 12_000, landmarks: 64 };
const FOLDS = 3;
/** Folds are tried until this many examples have been held out. */
const ENOUGH_HELD = 300;
/** A path ends after this many penalties in a row that do no better. */
const PATIENCE = 2;
const WIDTH_STEP = 4;
const NARROWEST = 1 / 64;
const WIDEST = 4;

export interface SearchOptions {
  kernel: Scorer['kernel'];
  basis: Basis;
  landmarks: number;
  /** The kernel's squared width, as a multiple of the mean squared distance between points. 0 is to be chosen. */
  width: number;
  /** 0 is to be chosen. */
  penalty: number;
  stretch: 'auto' | 'none';
  merit: Merit;
}

/** The best of a path of penalties. It has a relevance and a scorer for each fold, learned from that fold alone. */
interface Trial {
  width: number;
  relevances: number[][];
  /** Those that lead to the best, which is the last. */
  penalties: readonly number[];
  scorers: Scorer[];
  merit: number;
}

/** The sets are in random order, or in rings of it, so dealing them in turn is a stratified split. */
function weightedFolds(set: WeightedSet): Fold<WeightedSet>[] {
  const [examples, background] = [set.examples, set.background].map((own) =>
    dealt(range(countOf(own)), FOLDS),
  );
  const partOf = (fold: number, part: keyof Fold): WeightedSet => ({
    examples: pick(set.examples, examples[fold][part]),
    background: pick(set.background, background[fold][part]),
    weights: gather(set.weights, background[fold][part]),
    prevalence: set.prevalence,
  });
  const count = Math.min(FOLDS, Math.ceil((FOLDS * ENOUGH_HELD) / countOf(set.examples)));
  return range(count).map((fold) => ({ learned: partOf(fold, 'learned'), held: partOf(fold, 'held') }));
}

/** Each feature's variance among all points, as they were before thinning. */
function variancesOf({ examples, background, weights, prevalence }: WeightedSet): number[] {
  return examples.map((column, feature) => {
    const own = momentsOf(column);
    const other = momentsOf(background[feature], weights);
    const between = prevalence * (own.centre - other.centre) ** 2;
    return prevalence * own.variance + (1 - prevalence) * (other.variance + between);
  });
}

function mapOf(set: WeightedSet, relevance: number[], width: number, options: SearchOptions): FeatureMap {
  if (options.kernel === 'linear') return linearMap(relevance.length);
  const meanSquare = 2 * sum(variancesOf(set), (variance, k) => variance * relevance[k] ** 2);
  const scales = relevance.map((share) => share / Math.sqrt(width * meanSquare));
  return gaussianMap(candidatesOf(set, options.basis, options.landmarks), scales, options.landmarks);
}

function trialOf(
  folds: Fold<WeightedSet>[],
  learner: Learner,
  relevances: number[][],
  width: number,
  options: SearchOptions,
): Trial {
  const runs = folds.map(({ learned, held }, fold) => {
    const map = mapOf(learned, relevances[fold], width, options);
    return { map, solve: learner.path(rankProblemOf(map, learned)), held: rankProblemOf(map, held) };
  });
  let best = { place: -1, merit: -Infinity, solutions: [[0]] };
  let gained = 0;
  for (const [place, penalty] of learner.penalties.entries()) {
    const solutions = runs.map(({ solve }) => solve(penalty));
    const merit = mean(runs, ({ held }, fold) =>
      options.merit(
        weightedSteps(held.examples.scores(solutions[fold]), held.background.scores(solutions[fold]), held),
      ),
    )!;
    // Strong penalties all give one direction, so a tie does not count against going on.
    if (merit >= best.merit - 1e-3) gained = place;
    if (merit > best.merit || options.penalty) best = { place, merit, solutions };
    else if (place - gained >= PATIENCE) break;
  }
  const scorers = runs.map(({ map }, fold) => map.scorerOf({ w: best.solutions[fold], bias: 0 }));
  return {
    width,
    relevances,
    penalties: learner.penalties.slice(0, best.place + 1),
    scorers,
    merit: best.merit,
  };
}

/** Narrows the kernel while that helps, or else widens it. */
function climbed(start: Trial, tryWidth: (width: number) => Trial): Trial {
  let best = start;
  for (const step of [1 / WIDTH_STEP, WIDTH_STEP]) {
    for (let width = start.width * step; width >= NARROWEST && width <= WIDEST; width *= step) {
      const trial = tryWidth(width);
      if (trial.merit <= best.merit) break;
      best = trial;
    }
    if (best !== start) break;
  }
  return best;
}

function bestTrial(set: WeightedSet, learner: Learner, given: SearchOptions): Trial {
  const folds = weightedFolds(set);
  const landmarks = Math.ceil(given.landmarks * TRIAL.landmarks);
  const attempt = (relevances: number[][], width: number): Trial =>
    trialOf(folds, learner, relevances, width, { ...given, landmarks });
  let best = attempt(
    folds.map(() => set.examples.map(() => 1)),
    given.width || 1,
  );
  if (given.kernel === 'linear') return best;
  if (given.stretch === 'auto') {
    const stretch = (relevanceIn: (learned: WeightedSet, fold: number) => number[]): void => {
      const trial = attempt(
        folds.map(({ learned }, fold) => relevanceIn(learned, fold)),
        best.width,
      );
      if (trial.merit > best.merit) best = trial;
    };
    stretch(contrastOf);
    stretch(({ examples }, fold) => relevanceOf(best.scorers[fold], examples));
  }
  const { relevances } = best;
  return given.width ? best : climbed(best, (width) => attempt(relevances, width));
}

/** Among many features most of a distance is noise, so a quick fit tells which points compete with the examples. */
function roughScores(set: RankingSet, learner: Learner, options: SearchOptions): Float64Array {
  const examples = thinnedTo(set.examples, ROUGH.examples);
  const few = nearExamples(
    { ...set, examples, background: thinnedTo(set.background, ROUGH.background) },
    TRIAL.background,
  );
  const relevance = options.stretch === 'auto' ? contrastOf(few).map(Math.sqrt) : examples.map(() => 1);
  const map = mapOf(few, relevance, 1, { ...options, basis: 'rare', landmarks: ROUGH.landmarks });
  const penalties = learner.penalties.slice(0, Math.ceil(learner.penalties.length / 2));
  const w = endOfPath(learner.path(rankProblemOf(map, few)), penalties);
  return scoresOf(map.scorerOf({ w, bias: 0 }), set.background);
}

export function fitRanker(given: RankingSet, method: Learner, options: SearchOptions): Scorer {
  if (Math.min(countOf(given.examples), countOf(given.background)) < FOLDS)
    throw new RangeError(`ranking needs at least ${FOLDS} examples and ${FOLDS} background points`);
  const set = { ...given, prevalence: clamp(given.prevalence, 1e-9, 1 - 1e-9) };
  const { penalty } = options;
  const penalties = penalty
    ? [...method.penalties.filter((own) => own > penalty), penalty]
    : method.penalties;
  const learner = { ...method, penalties };
  const rough =
    countOf(set.background) > TRIAL.background
      ? asTrial(() => roughScores(set, learner, options))
      : undefined;
  const thinned = (most: number): WeightedSet =>
    rough ? nearTop(set, rough, most) : nearExamples(set, most);
  const few = { ...thinned(TRIAL.background), examples: thinnedTo(set.examples, TRIAL.examples) };
  const best = asTrial(() => bestTrial(few, learner, options));
  const all = thinned(FINAL.background);
  const relevance = set.examples.map((_, k) => mean(best.relevances, (own) => own[k])!);
  const map = mapOf(all, relevance, best.width, options);
  const problem = rankProblemOf(map, all);
  return map.scorerOf(
    learner.finish?.(problem, best.penalties) ?? {
      w: endOfPath(learner.path(problem), best.penalties),
      bias: 0,
    },
  );
}
