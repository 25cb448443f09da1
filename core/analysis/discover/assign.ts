import type { Sample } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import { assignment } from '../../learn/mixture/e-step.ts';
import type { Component } from '../../learn/mixture/gaussian.ts';
import { observationsOf } from '../../learn/mixture/observations.ts';
import { type Classified, unclassified } from '../autogate/apply-model.ts';
import type { Matching } from '../autogate/match-channels.ts';
import type { ClusterModel } from './model.ts';
import { type Reading, readLimited } from './read.ts';

/** Odds of 3 to 1 are a lead of 1, as for learned gates. */
const CLEAR = Math.log(3);

/** `components` have their weights before truncation, which leaves the odds between them as they are (3.9). */
export function assignRead(
  { limited, events }: Reading,
  total: number,
  components: readonly Component[],
): Classified {
  const observations = observationsOf(limited);
  const { labels, rivals, leads } = assignment(observations, components);
  const classified = unclassified(total);
  for (let index = 0; index < labels.length; index++) {
    const event = events[observations.places[index]];
    classified.labels[event] = labels[index];
    classified.rivals[event] = rivals[index];
    classified.leads[event] = leads[index] / CLEAR;
  }
  return classified;
}

/** Gives each event of any sample its likeliest component. */
export function assignClusters(
  model: ClusterModel,
  sample: Sample,
  matching?: Matching,
  warn: Warn = () => {},
): Classified {
  return assignRead(readLimited(sample, model.channels, { matching, warn }), sample.events, model.components);
}
