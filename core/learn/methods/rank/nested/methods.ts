import * as z from 'zod';
import { InputError } from '../../../../errors.ts';
import { FOLDS } from '../../../folds.ts';
import type { Points, RankingSet, RankMethod } from '../../../method.ts';
import { countOf, joined, thinnedTo } from '../../../points.ts';
import { focusedBackground } from '../focus.ts';
import { fitCostSensitive, type TwoClassSet } from './cost-sensitive.ts';
import { depthsOf } from './depth.ts';
import { familySchema, type Family } from './family.ts';
import { DENSITY_LEVELS, fitOneClass } from './one-class.ts';
import { chooseCostSettings, chooseDensityBandwidth } from './search.ts';

/** A search fits over a hundred times, and so uses fewer events. */
const SEARCH_EVENTS = { like: 800, unlike: 400 };

const levelCount = z.int().min(2).max(101);
const eventCount = z.int().min(100).max(20_000);
const shared = {
  bandwidth: z
    .number()
    .min(0)
    .max(1e4)
    .default(0)
    .describe('The kernel’s σ, in spreads. 0 chooses it by cross-validation'),
  seed: z.int32().min(0).default(1).describe('Chooses the folds'),
};

const likeParameters = z.object({
  lambda: z
    .number()
    .min(0)
    .max(1e6)
    .default(0)
    .describe('How smooth the sets are. 0 chooses it by cross-validation'),
  levels: levelCount.default(5).describe('How many cost asymmetries are fitted. The rest are interpolated'),
  events: eventCount.default(4000).describe('The most events to learn from'),
  criterion: z
    .enum(['precision', 'auc'])
    .default('precision')
    .describe('What cross-validation raises: average precision, or the area under the ROC curve'),
  ...shared,
});

const unlikeParameters = z.object({
  levels: levelCount
    .default(DENSITY_LEVELS)
    .describe('How many density levels are fitted. The rest are interpolated'),
  spacing: z
    .enum(['even', 'log'])
    .default('even')
    .describe('The steps between levels. Logarithmic ones put more among sparse events'),
  events: eventCount.default(2000).describe('The most events to learn from'),
  ...shared,
});

function requireEnough(points: Points, what: string): void {
  const count = points.length > 0 ? countOf(points) : 0;
  if (count < FOLDS)
    throw new InputError(`at least ${FOLDS} ${what} events are needed, and there are ${count}.`);
}

/** Examples get up to half the places, or what the background leaves. Weights restore the prevalence, with 1 for each of `standingFor` examples. */
function subsampleOf(set: RankingSet, most: number, standingFor?: number): TwoClassSet {
  const examples = thinnedTo(set.examples, Math.max(Math.floor(most / 2), most - countOf(set.background)));
  const kept = countOf(examples);
  const background = focusedBackground(set, most - kept);
  const mass = standingFor ?? kept;
  const scale = (mass * (1 - set.prevalence)) / set.prevalence / countOf(set.background);
  const weights = Float64Array.from([
    ...Array<number>(kept).fill(mass / kept),
    ...background.weights.map((weight) => weight * scale),
  ]);
  return {
    points: joined([examples, background.points]),
    y: new Int8Array(weights.length).fill(-1).fill(1, 0, kept),
    weights,
  };
}

function likeMethod(
  id: string,
  name: string,
  nested: boolean,
): RankMethod<z.infer<typeof likeParameters>, Family> {
  return {
    id,
    job: 'rank',
    name,
    question: 'like',
    parameters: likeParameters,
    modelSchema: familySchema,
    fit(set, { bandwidth, lambda, levels, events, criterion, seed }) {
      requireEnough(set.examples, 'example');
      requireEnough(set.background, 'other');
      if (!(set.prevalence > 0 && set.prevalence < 1))
        throw new RangeError(`the prevalence must lie between 0 and 1, and is ${set.prevalence}`);
      const learned = subsampleOf(set, events);
      // Both subsamples weigh the same in all, so that λ means the same in each.
      const searched = subsampleOf(set, Math.min(events, SEARCH_EVENTS.like), learned.y.indexOf(-1));
      const given = { bandwidth: bandwidth || undefined, lambda: lambda || undefined, levels, nested };
      return fitCostSensitive(learned, chooseCostSettings(searched, given, criterion, seed));
    },
    scores: (model, points) => depthsOf(model, points),
  };
}

function unlikeMethod(
  id: string,
  name: string,
  nested: boolean,
): RankMethod<z.infer<typeof unlikeParameters>, Family> {
  return {
    id,
    job: 'rank',
    name,
    question: 'unlike',
    parameters: unlikeParameters,
    modelSchema: familySchema,
    fit({ background }, { bandwidth, levels, spacing, events, seed }) {
      requireEnough(background, 'normal');
      const settings = { levels, spacing, nested };
      const learned = thinnedTo(background, events);
      return fitOneClass(learned, {
        ...settings,
        bandwidth:
          bandwidth || chooseDensityBandwidth(thinnedTo(learned, SEARCH_EVENTS.unlike), settings, seed),
      });
    },
    scores(model, points) {
      const scores = depthsOf(model, points);
      for (let point = 0; point < scores.length; point++) scores[point] = -scores[point];
      return scores;
    },
  };
}

export const nestedSvm = likeMethod('nested-svm', 'Nested cost-sensitive SVM', true);
export const costSensitiveSvm = likeMethod('cost-sensitive-svm', 'Cost-sensitive SVM', false);
export const nestedOneClass = unlikeMethod('nested-one-class', 'Nested one-class SVM', true);
export const oneClassSvm = unlikeMethod('one-class-svm', 'One-class SVM', false);
