// What a model says of each event of one sample.
import type { Classified } from './events/classify.ts';
import type { Ranked } from './ranks/score.ts';

/** A model gives each event a class with a lead over its rival, or else a rank. */
export type Verdict = Pick<Classified, 'labels' | 'rivals' | 'leads'> | Ranked;

/** Beyond any threshold. An event has this score where its class and its rival are both in, or both out. */
const CERTAIN = 1000;

/** A tie goes to the class that the model gave. */
const LEAST_LEAD = 1e-6;

/** Each event's score for belonging to one of the classes. The model itself takes those above 0. */
export function scoresIn(verdict: Verdict, classes: readonly number[]): Float64Array {
  if ('scores' in verdict) return Float64Array.from(verdict.scores);
  const { labels, rivals, leads } = verdict;
  const isInside = new Uint8Array(2 ** 16);
  for (const label of classes) isInside[label] = 1;
  const scores = new Float64Array(labels.length);
  for (let event = 0; event < labels.length; event++) {
    const inside = isInside[labels[event]];
    const lead =
      inside === isInside[rivals[event]] ? CERTAIN : Math.min(CERTAIN, Math.max(LEAST_LEAD, leads[event]));
    scores[event] = inside ? lead : -lead;
  }
  return scores;
}
