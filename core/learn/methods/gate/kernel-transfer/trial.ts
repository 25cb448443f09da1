// Chooses how far to adapt, by gating references that were left out of the learning.
import { deviation, greatest, mean, range, sum } from 'd3-array';
import { emptyBlock, type Block } from '../../../../kernels/low-rank.ts';
import type { Rows } from '../../../../math/matrix.ts';
import type { Random } from '../../../../math/random.ts';
import { countOf, joined, thinnedTo } from '../../../points.ts';
import { align } from '../../../solvers/alignment/align.ts';
import type { Parts } from '../../../solvers/alignment/atlas.ts';
import { movesOf } from '../../../solvers/alignment/placement.ts';
import { blocksOf } from '../../../solvers/low-rank/blocks.ts';
import { learnCommittee, voterOf, type Committee, type Effort } from './committee.ts';
import { decideVoted, emptyConfusion } from './decide.ts';
import { sizeFactors } from './sizes.ts';
import { VIEWS, type View } from './views.ts';

const FOLDS = 4;
const EFFORT: Effort = { points: 20_000, steps: 400 };
const TRIAL_POINTS = 8192;
/** A class with fewer points in a trial has no F1 worth the name. */
const SCORED_POINTS = 10;

interface Plan {
  views: readonly View[];
  /** See `sizeFactors`. */
  freedom: number;
}

/** The first holds unless the references speak against it. */
const PLANS: Plan[] = [0.5, 1].flatMap((freedom) =>
  [VIEWS, VIEWS.slice(1), VIEWS.slice(0, 2), ...VIEWS.map((view) => [view])].map((views) => ({
    views,
    freedom,
  })),
);

export interface Verdict extends Plan {
  /** For each reference left out, the share of its points by the class given and then by the true class. */
  confusions: Rows[];
  /** The furthest that one of them moved on each channel. */
  furthest: number[];
}

interface Trial {
  moves: number[];
  /** Counts, for each plan. */
  confusions: Rows[];
}

function averaged(runs: readonly Block[][]): Block[] {
  return runs[0].map(({ length }, place) => {
    const out = new Float32Array(length);
    for (const run of runs) {
      const block = run[place];
      for (let at = 0; at < length; at++) out[at] += block[at] / runs.length;
    }
    return out;
  });
}

function trialOf(committee: Committee, parts: Parts, plans: readonly Plan[]): Trial {
  const { shapes, members } = committee;
  const truth = parts.map((own, label) => [new Float64Array(countOf(own)).fill(label), ...own]);
  const [labels, ...points] = thinnedTo(joined(truth), TRIAL_POINTS);
  const alignment = align(shapes, points);
  const blocks = blocksOf(points);
  const votesBy = new Map(
    members.map((member) => {
      const voter = voterOf([member], shapes, alignment);
      return [member.view, blocks.map((block) => voter(emptyBlock(shapes.length), block))];
    }),
  );
  const confusions = plans.map(({ views, freedom }) => {
    const votes = averaged(views.map((view) => votesBy.get(view)!));
    const given = decideVoted(votes, sizeFactors(committee, votes, labels.length, freedom), labels.length);
    const confusion = emptyConfusion(shapes.length);
    given.forEach((label, index) => confusion[label][labels[index]]++);
    return confusion;
  });
  return { moves: movesOf(alignment.placement), confusions };
}

function meanF1(confusion: Rows): number {
  const scores = confusion.map((given, label) => {
    const truly = sum(confusion, (row) => row[label]);
    return truly < SCORED_POINTS ? undefined : (2 * given[label]) / (truly + sum(given));
  });
  return mean(scores) ?? 0;
}

/** `only` leaves no choice of view. */
export function verdictOn(references: readonly Parts[], only: View | null, random: Random): Verdict {
  const plans = only ? PLANS.filter(({ views }) => views.join() === only) : PLANS;
  const folds = references.length > 1 ? Math.min(FOLDS, references.length) : 0;
  // Neighbours are left out together, since replicates and the samples of one site tend to have like names.
  const foldOf = (index: number): number => Math.floor((index * folds) / references.length);
  const trials = range(folds).flatMap((fold) => {
    const teachers = references.filter((_, index) => foldOf(index) !== fold);
    const committee = learnCommittee(teachers, plans[0].views, EFFORT, random);
    return references
      .filter((_, index) => foldOf(index) === fold)
      .map((parts) => trialOf(committee, parts, plans));
  });
  // A plan must beat the first by more than the standard error of its gain.
  const best = greatest(range(plans.length), (plan) => {
    const gains = trials.map(({ confusions }) => meanF1(confusions[plan]) - meanF1(confusions[0]));
    return gains.length > 1 ? mean(gains)! - deviation(gains)! / Math.sqrt(gains.length) : 0;
  })!;
  return {
    ...plans[best],
    confusions: trials.map(({ confusions }) => {
      const total = sum(confusions[best].flat());
      return confusions[best].map((row) => row.map((count) => count / total));
    }),
    furthest: references[0][0].map((_, k) => Math.max(0, ...trials.map(({ moves }) => moves[k]))),
  };
}
