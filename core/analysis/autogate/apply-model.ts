import type { Sample } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import { type Bitset, noEvents, unite } from '../../kernels/bitset.ts';
import type { Points, Prediction } from '../../learn/method.ts';
import { counted } from '../../words.ts';
import { compensationReasons, readFeatures, type Readings } from './features.ts';
import type { Matching } from './match-channels.ts';
import { methodOf, type Model } from './model.ts';
import type { GatedSample } from './reference.ts';
import { type Review, reviewsOf } from './review.ts';

export interface AutoGated extends GatedSample {
  /** By population id. */
  reviews: Map<string, Review>;
}

/** The class of an event that lacks a value. */
const NO_CLASS = 0xffff;

/** What a model says of each event of a sample. */
export interface Classified extends Pick<Prediction, 'labels' | 'rivals' | 'leads'> {
  /** By population id. */
  reviews: Map<string, Review>;
}

/** Runs `predict` on the events that have every feature, and gives the others no class. */
export function classifyEvents(
  { points, events }: Readings,
  total: number,
  warn: Warn,
  predict: (points: Points) => Classified,
): Classified {
  const classified = predict(points);
  if (!events) return classified;
  warn(
    `${counted(total - events.length, 'event')} lack a value that the model needs, and are in no population.`,
  );
  const [labels, rivals] = [new Uint16Array(total).fill(NO_CLASS), new Uint16Array(total).fill(NO_CLASS)];
  const leads = new Float32Array(total);
  events.forEach((event, index) => {
    labels[event] = classified.labels[index];
    rivals[event] = classified.rivals[index];
    leads[event] = classified.leads[index];
  });
  return { ...classified, labels, rivals, leads };
}

export function classify(
  model: Model,
  sample: Sample,
  matching: Matching = 'markers',
  warn: Warn = () => {},
): Classified {
  const readings = readFeatures(sample, model.features, model.matrices, matching, warn);
  const general = compensationReasons(
    sample,
    model.features.some(({ compensated }) => compensated),
  );
  return classifyEvents(readings, sample.events, warn, (points) => {
    const prediction = methodOf(model).predict(model.learned, points, model.classes);
    return { ...prediction, reviews: reviewsOf(model, points, prediction, general) };
  });
}

export function applyModel(model: Model, sample: Sample, matching?: Matching, warn?: Warn): AutoGated {
  const { labels, reviews } = classify(model, sample, matching, warn);
  const ofClass = Array.from({ length: model.classes }, () => noEvents(sample.events));
  labels.forEach((label, event) => {
    if (label !== NO_CLASS) ofClass[label][event >>> 5] |= 1 << (event & 31);
  });
  const unionOf = (classes: number[]): Bitset =>
    classes.reduce((union, label) => unite(union, ofClass[label]), noEvents(sample.events));
  return {
    sample,
    populations: model.populations,
    membership: new Map(model.populations.map(({ id, classes }) => [id, unionOf(classes)])),
    reviews,
  };
}
