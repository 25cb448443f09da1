// A count of rare events, and what may be said of it.

import type { Sample } from '../../cytometry/sample.ts';
import type { Matching } from '../../gating/match-channels.ts';
import type { RankModel } from '../../gating/models/ranks/model.ts';
import { selectedAt, type Criteria, type Ranked } from '../../gating/models/ranks/score.ts';
import { allEvents, intersect, size, type Bitset } from '../../kernels/bitset.ts';
import { describeSelection, type Description } from './describe.ts';

/** For 95%. */
const Z = 1.959964;

type Finding =
  | 'below the limit of detection'
  | 'no more than background'
  | 'below the limit of quantification'
  | 'quantified'
  | 'failed tube';

export interface Burden {
  events: number;
  count: number;
  /** Where the count of another such tube would lie on average, 19 times in 20. */
  interval: [number, number];
  /** The count that false positives alone are expected to make. */
  background: number;
  finding: Finding;
}

/** Byar's approximation to the exact interval of a Poisson mean. */
export function intervalOf(count: number): [number, number] {
  const bound = (n: number, side: number): number =>
    n * (1 - 1 / (9 * n) + (side * Z) / (3 * Math.sqrt(n))) ** 3;
  return [count > 0 ? bound(count, -1) : 0, bound(count + 1, 1)];
}

/** The rate is a share of the `whole` sample, also where only some `events` of it are looked at. */
export function burdenOf(
  count: number,
  events: number,
  { rate, detection, quantification }: Criteria,
  whole = events,
): Burden {
  const [low, high] = intervalOf(count);
  const background = rate * (whole - count);
  const finding: Finding =
    count < detection
      ? 'below the limit of detection'
      : low <= background
        ? 'no more than background'
        : count < quantification
          ? 'below the limit of quantification'
          : 'quantified';
  return { events, count, interval: [low, Math.min(events, high)], background, finding };
}

export interface BurdenRow extends Burden {
  sample: string;
  cautions: string[];
  description: Description | null;
}

/** What counting needs to know of a ranking and of the sample. */
export interface Counting {
  features: RankModel['features'];
  criteria: Criteria;
  /** The population in which selected events count. */
  within?: Bitset;
  isReference: boolean;
  matching?: Matching;
  /** Spares describing the selected events, which takes longer than counting them. */
  countOnly?: boolean;
}

/** Counts the events that a ranking selects in one sample. */
export function countSelected(
  sample: Sample,
  { scores, cautions, hasFailed }: Ranked,
  counting: Counting,
): BurdenRow {
  const {
    features,
    criteria,
    within = allEvents(sample.events),
    isReference,
    matching,
    countOnly,
  } = counting;
  const selection = intersect(selectedAt(scores, criteria.rate), within);
  return {
    ...burdenOf(size(selection), size(within), criteria, sample.events),
    ...(hasFailed && { finding: 'failed tube' }),
    sample: sample.name,
    description: countOnly || hasFailed ? null : describeSelection(sample, features, selection, matching),
    cautions: isReference ? [...cautions, 'it is a reference'] : cautions,
  };
}
