import type { Sample } from '../../../cytometry/sample.ts';
import type { Warn } from '../../../errors.ts';
import { noEvents, unite, type Bitset } from '../../../kernels/bitset.ts';
import type { Prediction } from '../../../learn/method.ts';
import { counted } from '../../../words.ts';
import { doubterOf } from '../../acquisition/consequences.ts';
import { compensationReasons, readFeatures } from '../../features.ts';
import type { GatedSample, Review } from '../../gated-sample.ts';
import type { Matching } from '../../match-channels.ts';
import { methodOf, type EventModel } from './model.ts';
import { reviewsOf } from './review.ts';

/** The class of an event that lacks a value. */
const NO_CLASS = 0xffff;

/** What a model says of each event of a sample. */
export interface Classified extends Pick<Prediction, 'labels' | 'rivals' | 'leads'> {
  /** By population id. */
  reviews: Map<string, Review>;
}

export function unclassified(events: number): Classified {
  const labels = new Uint16Array(events).fill(NO_CLASS);
  const rivals = new Uint16Array(events).fill(NO_CLASS);
  return { labels, rivals, leads: new Float32Array(events), reviews: new Map() };
}

export function classify(
  model: EventModel,
  sample: Sample,
  matching: Matching = 'markers',
  warn: Warn = () => {},
): Classified {
  const { points, events } = readFeatures(sample, model.features, model.matrices, matching, warn);
  const general = compensationReasons(
    sample,
    model.features.some(({ compensated }) => compensated),
  );
  const prediction = methodOf(model).predict(model.learned, points, model.classes);
  const reviews = reviewsOf(model, points, prediction, general);
  if (!events) return { ...prediction, reviews };
  warn(
    `${counted(sample.events - events.length, 'event')} lack a value that the model needs, and are in no population.`,
  );
  const { labels, rivals, leads } = unclassified(sample.events);
  events.forEach((event, index) => {
    labels[event] = prediction.labels[index];
    rivals[event] = prediction.rivals[index];
    leads[event] = prediction.leads[index];
  });
  return { labels, rivals, leads, reviews };
}

export function applyModel(model: EventModel, sample: Sample, matching?: Matching, warn?: Warn): GatedSample {
  const { labels, reviews } = classify(model, sample, matching, warn);
  const doubted = doubterOf(sample);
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
    reviews: new Map([...reviews].map(([id, review]) => [id, doubted(review)])),
  };
}
