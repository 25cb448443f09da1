import { z } from 'zod';
import { tubeFailure } from '../../../cytometry/failed-tube.ts';
import type { Sample } from '../../../cytometry/sample.ts';
import type { Warn } from '../../../errors.ts';
import { eventsWhere, type Bitset } from '../../../kernels/bitset.ts';
import { inFrame } from '../../../learn/methods/rank/frame.ts';
import { raritiesBy } from '../../../learn/methods/rank/panel.ts';
import { counted, listed } from '../../../words.ts';
import { compensationReasons, readFeatures } from '../../features.ts';
import type { Matching } from '../../match-channels.ts';
import { rankMethodOf, type RankModel } from './model.ts';

export interface Ranked {
  /** For each event, its rarity among the background. NaN where it lacks a value. */
  scores: Float32Array;
  /** Why they may be wrong for this sample. */
  cautions: string[];
  /** The tube failed, so no event has a score. */
  hasFailed?: boolean;
}

export function rankEvents(
  model: RankModel,
  sample: Sample,
  matching: Matching = 'markers',
  warn: Warn = () => {},
): Ranked {
  const { features, frame, members, like } = model;
  const { points: read, events } = readFeatures(sample, features, {}, matching, warn);
  const failure = tubeFailure(sample);
  if (failure) {
    const cause = failure.message.replace(/^T/, 't').slice(0, -1);
    return { scores: new Float32Array(sample.events).fill(NaN), cautions: [cause], hasFailed: true };
  }
  const { points, movedFar } = inFrame(frame, read, like === null);
  const rarities = raritiesBy(members, rankMethodOf(model), points);
  const scores = events ? new Float32Array(sample.events).fill(NaN) : rarities;
  events?.forEach((event, point) => (scores[event] = rarities[point]));
  const moved = movedFar.map((index) => features[index].marker ?? String(features[index].dimension.source));
  const cautions = [
    ...compensationReasons(
      sample,
      features.some(({ compensated }) => compensated),
    ),
    ...(moved.length > 0 ? [`${listed(moved)} moved further than in any reference`] : []),
    ...(events ? [`no score for ${counted(sample.events - events.length, 'event')} without a value`] : []),
  ];
  return { scores, cautions };
}

/** An event is selected at a false-positive rate if its score is at least this. */
export function thresholdAt(rate: number): number {
  return -Math.log10(rate);
}

export function selectedAt(scores: Float32Array, rate: number): Bitset {
  const threshold = thresholdAt(rate);
  return eventsWhere(scores.length, (event) => scores[event] >= threshold);
}

export const criteriaSchema = z.object({
  /** The share of background events that may be selected. */
  rate: z.number().min(1e-8).max(0.5),
  /** The limits of detection and of quantification, in events. */
  detection: z.int().min(0),
  quantification: z.int().min(0),
});

export type Criteria = z.infer<typeof criteriaSchema>;

export const USUAL_CRITERIA: Criteria = { rate: 1e-4, detection: 20, quantification: 50 };
