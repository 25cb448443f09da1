import type { Sample } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import { type Bitset, noEvents } from '../../kernels/bitset.ts';
import { counted } from '../../words.ts';
import { compensationReasons, readFeatures } from './features.ts';
import type { Matching } from './match-channels.ts';
import { methodOf, type Model } from './model.ts';
import type { GatedSample } from './reference.ts';
import { type Review, reviewsOf } from './review.ts';

export interface AutoGated extends GatedSample {
  /** By population id. */
  reviews: Map<string, Review>;
}

export function applyModel(
  model: Model,
  sample: Sample,
  matching: Matching = 'markers',
  warn: Warn = () => {},
): AutoGated {
  const { points, events } = readFeatures(sample, model.features, model.matrices, matching, warn);
  if (events)
    warn(
      `${counted(sample.events - events.length, 'event')} lack a value that the model needs, and are in no population.`,
    );
  const prediction = methodOf(model).predict(model.learned, points, model.classes);

  const ofClass = Array.from({ length: model.classes }, () => noEvents(sample.events));
  prediction.labels.forEach((label, index) => {
    const event = events ? events[index] : index;
    ofClass[label][event >>> 5] |= 1 << (event & 31);
  });
  const unionOf = (classes: number[]): Bitset =>
    classes.reduce(
      (union, label) => union.map((word, index) => word | ofClass[label][index]),
      noEvents(sample.events),
    );

  const general = compensationReasons(
    sample,
    model.features.some(({ compensated }) => compensated),
  );
  return {
    sample,
    populations: model.populations,
    membership: new Map(model.populations.map(({ id, classes }) => [id, unionOf(classes)])),
    reviews: reviewsOf(model, points, prediction, general),
  };
}
