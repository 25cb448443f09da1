// Gaussian SVMs on the pooled references, applied unchanged.
import { max, min } from 'd3-array';
import * as z from 'zod';
import { asTrial, recordFallback } from '../../../fit-notes.ts';
import type { GateMethod, LabelledPoints } from '../../../method.ts';
import {
  cSvc,
  lesserWeight,
  maxNu,
  NoMarginError,
  nuSvc,
  type TwoClasses,
} from '../../../solvers/svm/classify.ts';
import { gridSearch } from '../../../solvers/svm/grid-search.ts';
import {
  oneAgainstOne,
  type PairTrainer,
  type WeightedPoints,
} from '../../../solvers/svm/one-against-one.ts';
import { stratifiedSubsample } from '../../../solvers/svm/subsample.ts';
import { gateModelOf, gateModelSchema, predictGates, type GateModel } from './gate-model.ts';

/** A search fits each cell five times, and so uses fewer events. */
const SEARCH_EVENTS = 3000;
/** The given values come first here and among the costs, so that a tie keeps them. */
const SEARCHED_GAMMAS = [1, 0.25, 4];
const HEAVY_WEIGHT = 10;
const AMPLE_CLASS_WEIGHT = 300;
/** Where ν would need an event to cost more than this, the classes overlap by more than ν allows. */
const MAX_COST_OF_NU = 30;

const shared = z.object({
  gamma: z
    .number()
    .min(1e-4)
    .max(1e4)
    .default(1)
    .describe('How sharply a boundary may bend: the kernel’s γ times the number of channels'),
  events: z.int().min(200).max(200_000).default(10_000).describe('The most events to learn from'),
  balance: z
    .enum(['events', 'classes'])
    .default('events')
    .describe('What counts the same: each event, or each class, which favours rare ones'),
  search: z
    .enum(['none', 'grid'])
    .default('none')
    .describe('Whether to try values around those given, and keep the best by cross-validation'),
  seed: z.int32().min(0).default(1).describe('Chooses the events and the folds'),
});
type Shared = z.infer<typeof shared>;

/**
 * Only the ratio of a pair's weights makes up for the subsample. The lighter event gets the weight 1, so that a cost
 * means the same however many events the references have. Heavy weights slow the solver, so all are lowered
 * further while the smaller class can spare it.
 */
function rescaled(pair: TwoClasses): Required<TwoClasses> {
  const { y, weights = new Float64Array(y.length).fill(1) } = pair;
  const affordable = Math.min(max(weights)! / HEAVY_WEIGHT, lesserWeight(y, weights) / AMPLE_CLASS_WEIGHT);
  const unit = Math.max(min(weights)!, affordable);
  return { ...pair, weights: weights.map((weight) => weight / unit) };
}

function costTrainer(C: number): PairTrainer {
  return (pair, kernel) => cSvc(rescaled(pair), kernel, C);
}

/** `share` is of the largest ν that each pair allows, so that none is infeasible. */
function nuTrainer(share: number): PairTrainer {
  return (given, kernel) => {
    const pair = rescaled(given);
    const maxC = Math.max(1, MAX_COST_OF_NU / max(pair.weights)!);
    try {
      return nuSvc(pair, kernel, share * maxNu(pair), { maxC });
    } catch (error) {
      if (!(error instanceof NoMarginError)) throw error;
      recordFallback('ν left no margin between some populations, so it was raised for those.');
      // ν falls as C rises, so this is the ν-SVC of the least ν that leaves such a margin.
      return cSvc(pair, kernel, maxC);
    }
  };
}

function fitGates(
  references: readonly LabelledPoints[],
  classes: number,
  { gamma: bend, events, balance, search, seed }: Shared,
  trainerAt: (cost: number) => PairTrainer,
  { given, searched }: { given: number; searched: number[] },
): GateModel {
  const subsample = (most: number): WeightedPoints =>
    stratifiedSubsample(references, classes, { most, balance, seed });
  const usual = bend / references[0].points.length;
  const grid = { costs: searched, gammas: SEARCHED_GAMMAS.map((factor) => factor * usual) };
  const { cost, gamma } =
    search === 'grid'
      ? asTrial(() => gridSearch(subsample(Math.min(events, SEARCH_EVENTS)), trainerAt, grid, { seed })).best
      : { cost: given, gamma: usual };
  return gateModelOf(oneAgainstOne(subsample(events), { kind: 'gaussian', gamma }, trainerAt(cost)));
}

export const svm: GateMethod<Shared & { C: number }, GateModel> = {
  id: 'svm',
  job: 'gate',
  name: 'C-SVC with a Gaussian kernel',
  parameters: z.object({
    C: z.number().min(1e-3).max(1e4).default(1).describe('The cost of a misplaced event'),
    ...shared.shape,
  }),
  modelSchema: gateModelSchema,
  fit: (references, classes, { C, ...rest }) =>
    fitGates(references, classes, rest, costTrainer, { given: C, searched: [C, C / 4, 4 * C, 16 * C] }),
  predict: predictGates,
};

export const nuSvm: GateMethod<Shared & { nu: number }, GateModel> = {
  id: 'nu-svm',
  job: 'gate',
  name: 'ν-SVC with a Gaussian kernel',
  parameters: z.object({
    nu: z
      .number()
      .min(1e-3)
      .max(0.99)
      .default(0.2)
      .describe('The share of the smaller of two classes that may lie in the margin between them'),
    ...shared.shape,
  }),
  modelSchema: gateModelSchema,
  fit: (references, classes, { nu, ...rest }) =>
    fitGates(references, classes, rest, nuTrainer, {
      given: nu,
      searched: [nu, Math.min(2 * nu, (1 + nu) / 2), nu / 2, nu / 4],
    }),
  predict: predictGates,
};
