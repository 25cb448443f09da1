import { sum } from 'd3-array';
import { channelsOf } from '../../cytometry/dimension.ts';
import type { Doubt, LabelledPoints, Points, Prediction } from '../../learn/method.ts';
import { centreOf, pick } from '../../learn/points.ts';
import { evenlySpaced } from '../../math/random.ts';
import { listed } from '../../words.ts';
import type { Model } from './model.ts';

/** With fewer events, counting alone leaves a frequency uncertain by over a fifth. */
const FEW_EVENTS = 20;
const MIN_CONFIDENCE = 0.8;
/** A population this many spreads beyond every reference's is somewhere else. */
const STRAYED = 1;
/** A doubtful boundary matters to a population if this share of its events lie along it. */
const TOUCHING = 0.05;

const DOUBTS: Record<Doubt['cause'], string> = {
  'no-valley': 'no valley to settle in',
  'moved-far': 'moved further than in any reference',
};

/** How far a learned gate can be trusted on one sample. It needs a look if there is any reason. */
export interface Review {
  /** From 0 to 1. It orders gates for review, and is no probability. */
  confidence: number;
  reasons: string[];
}

/** The median of each feature over some classes, or null if they have too few points. */
export function positionOf({ points, labels }: LabelledPoints, classes: readonly number[]): number[] | null {
  const indices: number[] = [];
  labels.forEach((label, index) => classes.includes(label) && indices.push(index));
  if (indices.length < FEW_EVENTS) return null;
  return centreOf(
    pick(
      points,
      evenlySpaced(indices.length, 20_000).map((place) => indices[place]),
    ),
  );
}

/** A review of each population, by its id. `general` are reasons that hold for the whole sample. */
export function reviewsOf(
  model: Model,
  points: Points,
  { labels, rivals, doubts }: Prediction,
  general: string[],
): Map<string, Review> {
  const all = Array.from({ length: model.classes }, (_, label) => label);
  // Points by their class, and then by their rival.
  const tally = all.map(() => all.map(() => 0));
  labels.forEach((label, index) => tally[label][rivals[index]]++);
  const along = (a: number, b: number): number => tally[a][b] + tally[b][a];

  function review({ classes, seenAt }: Model['populations'][number]): Review {
    const others = all.filter((label) => !classes.includes(label));
    const count = sum(classes, (label) => sum(tally[label]));
    const contested = sum(classes, (label) => sum(others, (other) => along(label, other)));
    const reasons = new Set(general);
    for (const { between, cause } of doubts) {
      const [a, b] = between;
      const borders = classes.includes(a) !== classes.includes(b);
      if (borders && along(a, b) > TOUCHING * count) reasons.add(DOUBTS[cause]);
    }
    const position = seenAt && positionOf({ points, labels }, classes);
    const strayed = model.features.filter(
      (_, k) => position && Math.max(seenAt[k][0] - position[k], position[k] - seenAt[k][1]) > STRAYED,
    );
    if (strayed.length > 0) {
      reasons.add(
        `unlike every reference in ${listed(strayed.map(({ marker, dimension }) => marker ?? channelsOf(dimension).join('/')))}`,
      );
    }
    if (count < FEW_EVENTS) reasons.add('few events');

    // About the F1 score that the gate would keep if every contested event were wrong.
    const firmness = count === 0 ? 1 : (2 * count) / (2 * count + contested);
    const confidence = firmness * 0.75 ** reasons.size;
    if (firmness < MIN_CONFIDENCE) reasons.add('many events on the boundary');
    return { confidence, reasons: [...reasons] };
  }
  return new Map(model.populations.map((population) => [population.id, review(population)]));
}
