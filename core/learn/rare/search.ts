// Chooses the kernel and the penalty on held-out parts, and then learns from all.
import { max, mean, range, sum } from 'd3-array';
import { gather } from '../../kernels/columns.ts';
import { clamp, dot } from '../../math/vector.ts';
import type { RankingSet } from '../method.ts';
import { countOf, pick, thinnedTo } from '../points.ts';
import { focusedBackground } from '../ranking/focus.ts';
import { type Basis, candidatesOf } from './basis.ts';
import { type FeatureMap, gaussianMap, lessonOf, linearMap } from './feature-map.ts';
import { endOfPath, type Learner, type WeightedSet } from './lesson.ts';
import { type Merit, weightedSteps } from './merit.ts';
import { relevanceOf } from './relevance.ts';
import { type Scorer, scoresOf } from './scorer.ts';

/** The most points of each kind, and the share of the landmarks, in the search and in the final fit. */
const TRIAL = { examples: 1500, background: 3000, landmarks: 0.5 };
const FINAL = { background: 6000 };
const FOLDS = 3;
/** Folds are tried until this many examples have been held out. */
const ENOUGH_HELD = 300;
/** A path ends after this many penalties in a row that do no better. */
const PATIENCE = 2;
const [WIDTH_STEP, NARROWEST, WIDEST] = [4, 1 / 64, 4];
const STRETCHES = 2;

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

interface Fold {
  learned: WeightedSet;
  held: WeightedSet;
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
function foldsOf(set: WeightedSet): Fold[] {
  const partOf = (keeps: (index: number) => boolean): WeightedSet => {
    const background = range(set.weights.length).filter(keeps);
    return {
      examples: pick(set.examples, range(countOf(set.examples)).filter(keeps)),
      background: pick(set.background, background),
      weights: gather(set.weights, background),
      prevalence: set.prevalence,
    };
  };
  return range(Math.min(FOLDS, Math.ceil((FOLDS * ENOUGH_HELD) / countOf(set.examples)))).map((fold) => ({
    learned: partOf((index) => index % FOLDS !== fold),
    held: partOf((index) => index % FOLDS === fold),
  }));
}

/** Each feature's variance among all points, as they were before thinning. */
function variancesOf({ examples, background, weights, prevalence }: WeightedSet): number[] {
  const total = sum(weights);
  return background.map((column, feature) => {
    const meanOf = (term: (value: number) => number): number =>
      prevalence * mean(examples[feature].map(term))! +
      ((1 - prevalence) * dot(column.map(term), weights)) / total;
    const centre = meanOf((value) => value);
    return meanOf((value) => (value - centre) ** 2);
  });
}

function mapOf(set: WeightedSet, relevance: number[], width: number, options: SearchOptions): FeatureMap {
  if (options.kernel === 'linear') return linearMap(relevance.length);
  const meanSquare = 2 * sum(variancesOf(set), (variance, k) => variance * relevance[k] ** 2);
  const scales = relevance.map((share) => share / Math.sqrt(width * Math.max(meanSquare, 1e-12)));
  return gaussianMap(candidatesOf(set, options.basis, options.landmarks), scales, options.landmarks);
}

function trialOf(
  folds: Fold[],
  learner: Learner,
  relevances: number[][],
  width: number,
  options: SearchOptions,
): Trial {
  const runs = folds.map(({ learned, held }, fold) => {
    const map = mapOf(learned, relevances[fold], width, options);
    return { map, solve: learner.path(lessonOf(map, learned)), held: lessonOf(map, held) };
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
  const folds = foldsOf(set);
  const landmarks = Math.ceil(given.landmarks * TRIAL.landmarks);
  const attempt = (relevances: number[][], width: number): Trial =>
    trialOf(folds, learner, relevances, width, { ...given, landmarks });
  let best = attempt(
    folds.map(() => set.examples.map(() => 1)),
    given.width || 1,
  );
  if (given.kernel === 'linear') return best;
  for (let round = 0; given.stretch === 'auto' && round < STRETCHES; round++) {
    const relevances = best.scorers.map((scorer, fold) => relevanceOf(scorer, folds[fold].learned.examples));
    const trial = attempt(relevances, best.width);
    if (trial.merit <= best.merit) break;
    best = trial;
  }
  const { relevances } = best;
  return given.width ? best : climbed(best, (width) => attempt(relevances, width));
}

/** Gives a function that thins the background, and keeps all of it that a rough ranker puts near the top. */
function thinnerOf(set: RankingSet, learner: Learner, options: SearchOptions): (most: number) => WeightedSet {
  const near = (guide: RankingSet, most: number): WeightedSet => {
    const { points, weights } = focusedBackground(guide, most);
    return { ...guide, background: points, weights };
  };
  if (countOf(set.background) <= TRIAL.background) return (most) => near(set, most);
  // Among many features, most of a distance is noise. A score tells better which points compete with the examples.
  const background = thinnedTo(set.background, 4 * TRIAL.background);
  const few = near({ ...set, examples: thinnedTo(set.examples, 500), background }, TRIAL.background);
  const map = mapOf(
    few,
    set.examples.map(() => 1),
    1,
    { ...options, basis: 'rare', landmarks: 64 },
  );
  const w = endOfPath(
    learner.path(lessonOf(map, few)),
    learner.penalties.slice(0, Math.ceil(learner.penalties.length / 2)),
  );
  const scores = scoresOf(map.scorerOf({ w, bias: 0 }), set.background);
  const top = max(scores)!;
  // The second column carries each point's index through the thinning, and is too small to change a distance.
  const tag = 2 ** -100;
  const line = {
    ...set,
    examples: [Float64Array.of(top), Float64Array.of(0)],
    background: [scores, scores.map((_, index) => index * tag)],
  };
  return (most) => {
    const { background: kept, weights } = near(line, most);
    return {
      ...set,
      background: pick(
        set.background,
        kept[1].map((value) => value / tag),
      ),
      weights,
    };
  };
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
  const thinned = thinnerOf(set, learner, options);
  const best = bestTrial(
    { ...thinned(TRIAL.background), examples: thinnedTo(set.examples, TRIAL.examples) },
    learner,
    options,
  );
  const all = thinned(FINAL.background);
  const relevance = set.examples.map((_, k) => mean(best.relevances, (own) => own[k])!);
  const map = mapOf(all, relevance, best.width, options);
  const lesson = lessonOf(map, all);
  return map.scorerOf(
    learner.finish?.(lesson, best.penalties) ?? {
      w: endOfPath(learner.path(lesson), best.penalties),
      bias: 0,
    },
  );
}
