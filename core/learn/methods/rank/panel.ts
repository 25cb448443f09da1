// Several rankers, each learned without some of the references and put on the scale of rarity by those.
import { range, shuffler, sum } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import type { LabelledPoints, Points, RankMethod } from '../../method.ts';
import { byClass, countOf, joined, pick, thinnedTo } from '../../points.ts';
import { type Step, stepsOf } from '../../solvers/curves.ts';
import { type Knots, knotsOf, rarityOf } from './rarity.ts';

const FOLDS = 3;
const [MOST_EXAMPLES, MOST_BACKGROUND] = [4000, 100_000];
/** A fold must leave this many examples to learn from. */
const LEAST_EXAMPLES = 10;
/** The class of the examples. The background is 0. */
const EXAMPLE = 1;

export interface PanelMember {
  learned: unknown;
  knots: Knots;
}

export interface Panel {
  members: PanelMember[];
  /** Whole samples were left out, and not only some events of each. */
  bySample: boolean;
  /** The fewest background points that a member's scale rests on. */
  tested: number;
  /** Of the references, as they were left out. Empty where there are no examples. */
  steps: Step[];
}

const examplesIn = ({ labels }: LabelledPoints): number => labels.reduce((total, label) => total + label, 0);

/** Samples that are named alike tend to be alike, so neighbours are left out together. */
function foldsBySample(references: readonly LabelledPoints[]): LabelledPoints[][] | null {
  const count = Math.min(FOLDS, references.length);
  const folds = range(count).map((fold) =>
    references.filter((_, index) => Math.floor((index * count) / references.length) === fold),
  );
  const all = sum(references, examplesIn);
  return count > 1 && (all === 0 || folds.every((own) => all - sum(own, examplesIn) >= LEAST_EXAMPLES))
    ? folds
    : null;
}

function foldsByEvent(references: readonly LabelledPoints[]): LabelledPoints[][] {
  return range(FOLDS).map((fold) =>
    references.map(({ points, labels }) => {
      const seen = [0, 0];
      const own = range(labels.length).filter((point) => seen[labels[point]]++ % FOLDS === fold);
      return { points: pick(points, own), labels: Uint16Array.from(own, (point) => labels[point]) };
    }),
  );
}

function pooled(parts: readonly Points[], most: number, random: Random): Points {
  const all = thinnedTo(joined(parts), most);
  return pick(all, shuffler(random)(range(countOf(all))));
}

export function panelOf(
  references: readonly LabelledPoints[],
  { method, parameters }: { method: RankMethod; parameters: Record<string, unknown> },
  random: Random,
  report: (done: number, total: number) => void,
): Panel {
  const bySample = foldsBySample(references);
  const folds = bySample ?? foldsByEvent(references);
  const trials = folds.map((held, fold) => {
    report(fold, folds.length);
    const taught = folds.toSpliced(fold, 1).flat();
    const [background, examples] = [0, EXAMPLE].map((label) =>
      taught.map((reference) => byClass(reference, 2)[label]),
    );
    const learned = method.fit(
      {
        examples: pooled(examples, MOST_EXAMPLES, random),
        background: pooled(background, MOST_BACKGROUND, random),
        prevalence: sum(examples, countOf) / sum(taught, ({ labels }) => labels.length),
      },
      parameters,
    );
    const scored = held.map(({ points, labels }) =>
      byClass({ points: [method.scores(learned, points)], labels }, 2),
    );
    const [[negatives], [positives]] = [0, EXAMPLE].map((label) => joined(scored.map((own) => own[label])));
    const knots = knotsOf(negatives);
    return {
      member: { learned, knots },
      rarities: [positives, negatives].map((scores) => scores.map((score) => rarityOf(knots, score))),
    };
  });
  const [positives, negatives] = [0, 1].map(
    (side) => joined(trials.map(({ rarities }) => [rarities[side]]))[0],
  );
  return {
    members: trials.map(({ member }) => member),
    bySample: bySample !== null,
    tested: Math.min(...trials.map(({ rarities }) => rarities[1].length)),
    steps: positives.length > 0 ? stepsOf(positives, negatives) : [],
  };
}

/** The mean of the members' rarities. */
export function raritiesBy(
  members: readonly PanelMember[],
  method: RankMethod,
  points: Points,
): Float32Array {
  const rarities = new Float32Array(countOf(points));
  for (const { learned, knots } of rarities.length > 0 ? members : []) {
    const scores = method.scores(learned, points);
    for (let point = 0; point < scores.length; point++)
      rarities[point] += rarityOf(knots, scores[point]) / members.length;
  }
  return rarities;
}
