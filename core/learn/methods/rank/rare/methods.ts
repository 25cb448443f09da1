import * as z from 'zod';
import type { Method, RankMethod } from '../../../method.ts';
import { BASES } from './basis.ts';
import { ESTIMATORS } from './estimators.ts';
import { MERITS } from './merit.ts';
import { quantileLearner } from './quantile.ts';
import { rankRcLearner } from './rank-rc.ts';
import { type Scorer, scorerSchema, scoresOf } from './scorer.ts';
import { fitRanker } from './search.ts';
import { tauFplLearner } from './tau-fpl.ts';

/** The middles of five equal steps of recall, whose mean loss stands for the area under the precision-recall curve. */
const CURVE_RECALLS = [0.1, 0.3, 0.5, 0.7, 0.9];

const onlyWith: Method['onlyWith'] = { width: ['kernel', 'gaussian'], landmarks: ['kernel', 'gaussian'] };
const common = {
  job: 'rank',
  question: 'like',
  modelSchema: scorerSchema,
  scores: scoresOf,
  onlyWith,
} as const;

const searchParameters = z.object({
  kernel: z.enum(['gaussian', 'linear']).default('gaussian').describe('Curved or flat boundaries'),
  width: z
    .number()
    .min(0)
    .max(1000)
    .default(0)
    .describe("The kernel's squared width over the mean squared distance, or 0 to choose it"),
  penalty: z.number().min(0).max(1e6).default(0).describe('The regularisation, or 0 to choose it'),
  stretch: z
    .enum(['auto', 'none'])
    .default('auto')
    .describe('Whether the kernel may count some features more than others'),
  landmarks: z.int().min(2).max(2048).default(256).describe('The most points at which the kernel is centred'),
  criterion: z
    .enum(['precision', 'auc'])
    .default('precision')
    .describe('What the choices maximise on held-out points: average precision or AUC'),
});

const rankRcParameters = searchParameters.extend({
  basis: z
    .enum(BASES)
    .default('rare')
    .describe('The landmarks: examples (RankRC), random points (RANK-RND) or all points (RankSVM)'),
});

export const rankRc: RankMethod<z.infer<typeof rankRcParameters>, Scorer> = {
  ...common,
  id: 'rankrc',
  name: 'RankRC',
  parameters: rankRcParameters,
  fit: (set, parameters) =>
    fitRanker(set, rankRcLearner(), { ...parameters, merit: MERITS[parameters.criterion] }),
};

const tauFplParameters = searchParameters.extend({
  tau: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("The tolerated rate of false positives, or 0 for the examples' share of all points"),
  push: z
    .enum(['tau', '2tau', 'top'])
    .default('tau')
    .describe('What training pushes down: the top τ or 2τ of the background, or its top point (TopPush)'),
  rounds: z
    .int()
    .min(1)
    .max(100)
    .default(3)
    .describe('The splits over which the ranker and its cut are averaged'),
});

/** Scores above 0 pass its cut. */
export const tauFpl: RankMethod<z.infer<typeof tauFplParameters>, Scorer> = {
  ...common,
  id: 'tau-fpl',
  name: 'τ-FPL',
  parameters: tauFplParameters,
  fit(set, parameters) {
    const tau = parameters.tau || Math.max(set.prevalence, 1e-9);
    const pushed = { tau, '2tau': 2 * tau, top: 0 }[parameters.push];
    const learner = tauFplLearner({ tau, pushed, rounds: parameters.rounds });
    return fitRanker(set, learner, { ...parameters, basis: 'rare', merit: MERITS[parameters.criterion] });
  },
};

const quantileParameters = searchParameters.extend({
  target: z
    .enum(['recall', 'rate', 'rate-examples'])
    .default('recall')
    .describe(
      'Precision at a recall, or at a rate of passing points with the loss on the background or on the examples',
    ),
  level: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("That recall or rate, or 0 for several recalls or the examples' share of all points"),
  estimator: z.enum(ESTIMATORS).default('kernel').describe('How the quantile is estimated'),
  bandwidth: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("The kernel or interval estimator's reach in shares of the ranks, or 0 to fit the level"),
  starts: z.int().min(1).max(20).default(3).describe('The starts, of which the least loss is kept'),
  descent: z.enum(['quasi-newton', 'momentum']).default('quasi-newton').describe('How the loss is minimised'),
  batch: z.int().min(0).default(0).describe('The points of each class in a step of momentum, or 0 for all'),
});

/** Scores from 0 up meet its recall or rate on the points it learned from. */
export const quantile: RankMethod<z.infer<typeof quantileParameters>, Scorer> = {
  ...common,
  id: 'quantile',
  name: 'Quantile surrogate',
  parameters: quantileParameters,
  onlyWith: { ...onlyWith, batch: ['descent', 'momentum'], bandwidth: ['estimator', 'kernel', 'interval'] },
  fit(set, parameters) {
    const usual = parameters.target === 'recall' ? CURVE_RECALLS : [set.prevalence];
    const learner = quantileLearner({ ...parameters, levels: parameters.level ? [parameters.level] : usual });
    return fitRanker(set, learner, { ...parameters, basis: 'rare', merit: MERITS[parameters.criterion] });
  },
};
