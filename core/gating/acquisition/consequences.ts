// What the usual check of a sample's acquisition means for its user, and for the gates that are fitted to it.
import { tubeFailure } from '../../cytometry/failed-tube.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { allEvents, size, subtract, type Bitset } from '../../kernels/bitset.ts';
import { counted } from '../../words.ts';
import type { Review } from '../gated-sample.ts';
import { assessQuality, keptEvents, type Quality } from './assess.ts';

/** Fewer suspect events than this share change no count by more than counting does. */
const NOTABLE = 0.02;
/** It is below any level that passes review, and keeps the gates of an unsteady sample in their order. */
const LEAST_FACTOR = 0.5;

const assessed = new WeakMap<Sample['columns'], Quality>();

/** By the default method. Opening, gating and the batch all ask, and it is worked out once. */
export function usualQuality(sample: Sample): Quality {
  if (!assessed.has(sample.columns)) assessed.set(sample.columns, assessQuality(sample));
  return assessed.get(sample.columns)!;
}

export function qualityWarnings(sample: Sample): string[] {
  const { flagged, time } = usualQuality(sample);
  if (flagged <= NOTABLE * sample.events) return [];
  const basis = time === null ? ', unless the events were sorted: there is no usable Time channel' : '';
  return [
    `The acquisition was unsteady for ${counted(flagged, 'event')} (${Math.round((100 * flagged) / sample.events)}%)${basis}. They count unless a time gate leaves them out.`,
  ];
}

/** Gives a function that lowers a gate's confidence by the share of its parent's events that are suspect, and in a failed tube to 0. */
export function doubterOf(sample: Sample): (review: Review, parent?: Bitset) => Review {
  if (tubeFailure(sample))
    return ({ reasons }) => ({ confidence: 0, reasons: [...new Set(['failed tube', ...reasons])] });
  const quality = usualQuality(sample);
  if (quality.flagged === 0) return (review) => review;
  const kept = keptEvents(sample, quality);
  return ({ confidence, reasons }, parent = allEvents(sample.events)) => {
    const share = size(subtract(parent.slice(), kept)) / Math.max(1, size(parent));
    return {
      confidence: confidence * Math.max(LEAST_FACTOR, 1 - share),
      reasons: share > NOTABLE ? [...reasons, 'unsteady acquisition'] : reasons,
    };
  };
}
