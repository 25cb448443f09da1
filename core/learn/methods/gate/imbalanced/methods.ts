// Gate learners for rare populations.
import * as z from 'zod';
import { seededRandom } from '../../../../math/random.ts';
import type { GateMethod, Points } from '../../../method.ts';
import { thinnedTo } from '../../../points.ts';
import { SEARCHES, SMOOTHINGS } from './error-grid.ts';
import {
  fitPairwise,
  type PairwiseModel,
  pairwiseSchema,
  predictPairwise,
  type RarePair,
  type Tuned,
} from './pairwise.ts';
import { minimax, neymanPearson } from './rates.ts';
import { mostSubgroups } from './spherical-mixture.ts';
import { subgroupsByGap, subgroupsByJump } from './subgroups.ts';
import { mixtureSampler, nearGrid, PAPER_GRID, tuneGswsvm } from './three-weights.ts';
import { FORMS, gridFor, tuneTwoNu } from './tune-two-nu.ts';

/** The more pairs of classes touch, the coarser each one's search, so that the whole takes about as long. */
const EFFORTS = [
  { pairs: 1, steps: 10, widths: 7, rows: 200 },
  { pairs: 4, steps: 7, widths: 5, rows: 150 },
  { pairs: 15, steps: 5, widths: 5, rows: 60 },
  { pairs: Infinity, steps: 4, widths: 3, rows: 40 },
];
/** The real rows of one class in a fold of GSWSVM, times the square root of the number of pairs that touch. */
const GSWSVM_ROWS = 400;
const CHECKED_POINTS = 300;
/** Below this, a synthetic row would outweigh a real one. */
const MIN_OVERSAMPLING = 2;

const shared = {
  events: z.int().min(200).max(50_000).default(5000).describe('The most events to learn from'),
  seed: z.int32().min(0).default(1).describe('Chooses the events and the folds'),
};

const twoNuParameters = z.object({
  criterion: z
    .enum(['minimax', 'np'])
    .default('minimax')
    .describe(
      'Whether to balance misses and false alarms, or to miss the fewest with false alarms capped at alpha',
    ),
  alpha: z
    .number()
    .min(1e-4)
    .max(0.5)
    .default(0.01)
    .describe('For np: the share of a commoner population that a rarer one’s gate may let in'),
  search: z.enum(SEARCHES).default('descent-3d').describe('How to search ν₊, ν₋ and the kernel’s width'),
  smoothing: z
    .enum(SMOOTHINGS)
    .default('3d')
    .describe('Whether error estimates are smoothed over both ν and the width, over both ν, or not at all'),
  form: z
    .enum(FORMS)
    .default('two-nu')
    .describe(
      'A ν for each class, or a baseline: one ν for both, or the ordinary ν-SVM with its bias shifted',
    ),
  ...shared,
});
type TwoNuParameters = z.infer<typeof twoNuParameters>;

function twoNuContest(pair: RarePair, touching: number, parameters: TwoNuParameters): Tuned {
  const { steps, widths, rows } = EFFORTS.find(({ pairs }) => touching <= pairs)!;
  const isCapped = parameters.criterion === 'np';
  const { alpha } = parameters;
  const criterion = isCapped ? neymanPearson(alpha) : minimax;
  const { nus, ...tuned } = tuneTwoNu(pair, gridFor(pair, steps, widths), { ...parameters, criterion, rows });
  const meetsCap = tuned.rates !== null && tuned.rates.falseAlarms <= alpha;
  return { ...tuned, chosen: { nuPlus: nus[0], nuMinus: nus[1], ...(isCapped && { meetsCap }) } };
}

export const twoNuSvm: GateMethod<TwoNuParameters, PairwiseModel> = {
  id: 'two-nu-svm',
  onlyWith: { alpha: ['criterion', 'np'] },
  job: 'gate',
  name: '2ν-SVM tuned for minimax or Neyman-Pearson error',
  parameters: twoNuParameters,
  modelSchema: pairwiseSchema,
  fit: (references, classes, parameters) =>
    fitPairwise(references, classes, parameters, (pair, touching) =>
      twoNuContest(pair, touching, parameters),
    ),
  predict: predictPairwise,
};

const gswsvmParameters = z.object({
  oversampling: z
    .number()
    .min(1)
    .max(25)
    .default(5)
    .describe('How many times as large synthetic events make a rare population while learning'),
  missCost: z
    .number()
    .min(0)
    .max(1e4)
    .default(0)
    .describe('What a miss costs, in false alarms. 0 takes the ratio of the two populations’ sizes'),
  check: z
    .enum(['gap', 'jump', 'none'])
    .default('gap')
    .describe('The statistic that must find subgroups in a population for it to be oversampled'),
  search: z
    .enum(['near', 'full'])
    .default('near')
    .describe('Whether to try 12 values of C and γ that suit the events, or the paper’s 121, which is slow'),
  ...shared,
});
type GswsvmParameters = z.infer<typeof gswsvmParameters>;

function hasSubgroups(positives: Points, { check, seed }: GswsvmParameters): boolean {
  const points = thinnedTo(positives, CHECKED_POINTS);
  const random = seededRandom(seed);
  if (check === 'gap') return subgroupsByGap(points, random, Math.min(2, mostSubgroups(points))) > 1;
  return check === 'none' || subgroupsByJump(points, random) > 1;
}

function gswsvmTuner(parameters: GswsvmParameters): (pair: RarePair, touching: number) => Tuned {
  const checked = new Map<Points, boolean>();
  const sample = mixtureSampler();
  const oversamplingOf = ({ positives, imbalance }: RarePair): number => {
    if (parameters.oversampling === 1 || imbalance < MIN_OVERSAMPLING) return 1;
    if (!checked.has(positives)) checked.set(positives, hasSubgroups(positives, parameters));
    // The rare class is never made the commoner one.
    return checked.get(positives) ? Math.min(parameters.oversampling, imbalance) : 1;
  };
  return (pair, touching) => {
    const oversampling = oversamplingOf(pair);
    const { imbalance } = pair;
    const { cost, ...tuned } = tuneGswsvm(pair, parameters.search === 'full' ? PAPER_GRID : nearGrid(pair), {
      imbalance,
      oversampling,
      missCost: parameters.missCost || imbalance,
      rows: Math.ceil(GSWSVM_ROWS / Math.sqrt(touching)),
      seed: parameters.seed,
      sample,
    });
    return { ...tuned, chosen: { cost, oversampling } };
  };
}

export const gswsvm: GateMethod<GswsvmParameters, PairwiseModel> = {
  id: 'gswsvm',
  job: 'gate',
  name: 'GSWSVM: mixture oversampling with a three-weight SVM',
  parameters: gswsvmParameters,
  modelSchema: pairwiseSchema,
  fit: (references, classes, parameters) =>
    fitPairwise(references, classes, parameters, gswsvmTuner(parameters)),
  predict: predictPairwise,
};
