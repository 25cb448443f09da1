import { mean, sum } from 'd3-array';
import type { Doubt, LabelledPoints, Outlook, Points, Prediction } from '../../../learn/method.ts';
import { centreOf, indicesByClass, pick } from '../../../learn/points.ts';
import type { Rows } from '../../../math/matrix.ts';
import { evenlySpaced } from '../../../math/random.ts';
import { listed } from '../../../words.ts';
import { featureTitle } from '../../features.ts';
import type { Review } from '../../gated-sample.ts';
import type { EventModel } from './model.ts';

/** With fewer events, counting alone leaves a frequency uncertain by over a fifth. */
export const FEW_EVENTS = 20;
const POSITION_EVENTS = 4000;
const MIN_CONFIDENCE = 0.8;
/** A population this many spreads beyond every reference's is somewhere else. */
const STRAYED = 1;
/** A doubtful boundary matters to a population if this share of its events lie along it. */
const TOUCHING = 0.05;

const DOUBTS: Record<Doubt['cause'], string> = {
  'no-valley': 'no valley to settle in',
  'moved-far': 'moved further than in any reference',
};

/** The median of each feature over some classes, or null if they have too few points. */
export function positionOf({ points, labels }: LabelledPoints, classes: readonly number[]): number[] | null {
  return positionAmong(points, indicesByClass(labels, Math.max(0, ...classes) + 1), classes);
}

function positionAmong(points: Points, indices: Uint32Array[], classes: readonly number[]): number[] | null {
  const count = sum(classes, (label) => indices[label].length);
  if (count < FEW_EVENTS) return null;
  const picked = classes.flatMap((label) => {
    const own = indices[label];
    const places = evenlySpaced(own.length, Math.ceil((POSITION_EVENTS * own.length) / count));
    return Array.from(places, (place) => own[place]);
  });
  return centreOf(pick(points, picked));
}

/** The F1 of a union of classes, unless it is neither found nor truly there. */
function f1In(confusion: Rows, classes: readonly number[]): number | undefined {
  const inside = (row: number[]): number => sum(classes, (label) => row[label]);
  const both = sum(classes, (label) => sum(confusion[label])) + sum(confusion, inside);
  return both > 0 ? (2 * sum(classes, (label) => inside(confusion[label]))) / both : undefined;
}

/** What a trial's rates of error would come to in a sample whose classes have these sizes. */
function resized(trial: Rows, sizes: readonly number[]): Rows {
  const factors = sizes.map((size, label) => size / (sum(trial, (row) => row[label]) || Infinity));
  return trial.map((row) => row.map((share, label) => share * factors[label]));
}

/**
 * Two estimates of a gate's F1. The method's probabilities see this sample's overlaps, but not that gates are
 * drawn differently from one sample to the next. The references that were left out see that, but not this sample.
 */
function estimatesFrom(
  { expected, trials }: Outlook,
  classes: readonly number[],
): { here: number; before: number } {
  const here = f1In(expected, classes) ?? 1;
  const trialsWithIt = trials.filter((trial) => trial.some((row) => classes.some((label) => row[label] > 0)));
  return { here, before: mean(trialsWithIt, (trial) => f1In(trial, classes)) ?? here };
}

/** A review of each population, by its id. `general` are reasons that hold for the whole sample. */
export function reviewsOf(
  model: EventModel,
  points: Points,
  { labels, rivals, leads, doubts, outlook }: Prediction,
  general: string[],
): Map<string, Review> {
  const all = Array.from({ length: model.classes }, (_, label) => label);
  // Points by their class, and then by their rival if it is close.
  const tally = all.map(() => all.map(() => 0));
  for (let index = 0; index < labels.length; index++)
    tally[labels[index]][(leads[index] < 1 ? rivals : labels)[index]]++;
  const indices = indicesByClass(labels, model.classes);
  const sizes = indices.map(({ length }) => length);
  const evidence = outlook && { ...outlook, trials: outlook.trials.map((trial) => resized(trial, sizes)) };
  const named = (features: EventModel['features']): string => listed(features.map(featureTitle));
  const along = (a: number, b: number): number => tally[a][b] + tally[b][a];

  function review({ classes, seenAt }: EventModel['populations'][number]): Review {
    const others = all.filter((label) => !classes.includes(label));
    const count = sum(classes, (label) => sum(tally[label]));
    const contested = sum(classes, (label) => sum(others, (other) => along(label, other)));
    const reasons = new Set(general);
    for (const { between, cause } of doubts) {
      const [a, b] = between;
      const borders = classes.includes(a) !== classes.includes(b);
      if (borders && along(a, b) > TOUCHING * count) reasons.add(DOUBTS[cause]);
    }
    const position = seenAt && positionAmong(points, indices, classes);
    const strayed = model.features.filter(
      (_, k) => position && Math.max(seenAt[k][0] - position[k], position[k] - seenAt[k][1]) > STRAYED,
    );
    if (strayed.length > 0) reasons.add(`unlike every reference in ${named(strayed)}`);
    if (count < FEW_EVENTS) reasons.add('few events');

    // Without an outlook: about the F1 score that the gate would keep if every contested event were wrong.
    const firmness = count === 0 ? 1 : (2 * count) / (2 * count + contested);
    const { here, before } = evidence
      ? estimatesFrom(evidence, classes)
      : { here: firmness, before: firmness };
    const confidence = ((here + before) / 2) * 0.75 ** reasons.size;
    if (here < MIN_CONFIDENCE) reasons.add('many events on the boundary');
    if (before < MIN_CONFIDENCE && before !== here) reasons.add('unreliable at this size in the references');
    // The move has been followed, and is the same for every gate, so it does not reorder them.
    if (outlook && outlook.movedFar.length > 0)
      reasons.add(`${named(outlook.movedFar.map((k) => model.features[k]))} ${DOUBTS['moved-far']}`);
    return { confidence, reasons: [...reasons] };
  }
  return new Map(model.populations.map((population) => [population.id, review(population)]));
}
