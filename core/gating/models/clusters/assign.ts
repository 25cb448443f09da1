import type { Sample } from '../../../cytometry/sample.ts';
import type { Warn } from '../../../errors.ts';
import { assignment } from '../../../learn/solvers/mixture/e-step.ts';
import type { Component } from '../../../learn/solvers/mixture/gaussian.ts';
import { observationsOf } from '../../../learn/solvers/mixture/observations.ts';
import type { Matching } from '../../match-channels.ts';
import { unclassified, type Classified } from '../events/classify.ts';
import type { ClusterModel } from './model.ts';
import { readLimited, type Reading } from './read.ts';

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
