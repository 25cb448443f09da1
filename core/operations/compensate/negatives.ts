import { greatest, range } from 'd3-array';
import { gather, medianOf } from '../../kernels/columns.ts';
import {
  type Background,
  backgroundOf,
  type Region,
  regionsOf,
  scatterOverlap,
  separationsOf,
} from './background.ts';
import type { Tube } from './clean-up.ts';
import { dividingValue, peakOf, quantilesOf } from './robust.ts';

/** Fewer events than this give no median worth having. */
export const LEAST_EVENTS = 10;
/** In standard deviations above the negatives. */
const NEGATIVE_UP_TO = 3;
const POSITIVE_FROM = 5;
/** Two peaks are clear of each other when they lie this many times their summed spreads apart. */
const CLEAR_GAP = 2;
const SAME_PARTICLES = 0.5;
const REFINEMENTS = 3;

/** What a control's events are held against. */
export interface Negatives {
  /** For each event of the control. */
  regions: Region[];
  count: number;
  /** The separation from which an event is positive. */
  threshold: number;
}

export interface Unstained {
  tube: Tube;
  background: Background;
}

/** Whether more events are off scale than clumps and dirt account for. */
export function isLargelySaturated({ saturated, events }: Tube): boolean {
  return saturated >= Math.max(LEAST_EVENTS, 0.01 * events);
}

export function unstainedOf(tube: Tube): Unstained {
  return { tube, background: backgroundOf(tube, range(tube.events)) };
}

/** A tube's dimmer and brighter events in one detector, and whether they are two peaks. */
export function splitOf(
  { signals, tops, events }: Tube,
  detector: number,
): { dim: number[]; bright: number[]; isClear: boolean } {
  const values = signals[detector];
  const knee = tops[detector] / 1000;
  const cut = dividingValue(values, knee);
  const dim = range(events).filter((event) => values[event] <= cut);
  const bright = range(events).filter((event) => values[event] > cut);
  if (Math.min(dim.length, bright.length) < LEAST_EVENTS) return { dim, bright, isClear: false };
  const [low, high] = [dim, bright].map((part) =>
    peakOf(gather(values, part).map((value) => Math.asinh(value / knee))),
  );
  return { dim, bright, isClear: high.centre - low.centre > CLEAR_GAP * (low.spread + high.spread) };
}

/** With few positives the first split cuts through the negative peak, which is then grown back to its whole. */
function ownNegatives(tube: Tube, detector: number, dim: number[]): Negatives {
  let events = dim;
  let regions = regionsOf(tube, backgroundOf(tube, events));
  for (let round = 0; round < REFINEMENTS; round++) {
    const separations = separationsOf(tube, regions, detector);
    events = range(tube.events).filter((event) => separations[event] < NEGATIVE_UP_TO);
    regions = regionsOf(tube, backgroundOf(tube, events));
  }
  return { regions, count: events.length, threshold: POSITIVE_FROM };
}

/** Autofluorescence has a long tail, and a positive must lie beyond nearly all of it. */
function unstainedNegatives({ tube, background }: Unstained, regions: Region[], detector: number): Negatives {
  const [tail] = quantilesOf(separationsOf(tube, regionsOf(tube, background), detector), [0.999]);
  return { regions, count: tube.events, threshold: Math.max(POSITIVE_FROM, tail) };
}

/** Whether the given events read, in every detector, as the negatives of their regions do. */
function glowsAlike(tube: Tube, regions: Region[], events: number[]): boolean {
  return tube.signals.every(
    (_, detector) => Math.abs(medianOf(gather(separationsOf(tube, regions, detector), events))) < 1,
  );
}

/**
 * The choices, best first. An unstained tube of the same particles leads, since it also holds the kinds of cell
 * that are all positive in the control. It gives way where the control's own negative peak contradicts it.
 */
export function* negativesFor(
  tube: Tube,
  detector: number,
  unstained: readonly Unstained[],
): Generator<Negatives> {
  const { dim, isClear } = splitOf(tube, detector);
  const candidates = unstained.map((blank) => {
    const regions = regionsOf(tube, blank.background);
    return { blank, regions, overlap: scatterOverlap(tube, regions) };
  });
  const nearest = greatest(candidates, ({ overlap }) => overlap);
  const fits =
    nearest && nearest.overlap >= SAME_PARTICLES && (!isClear || glowsAlike(tube, nearest.regions, dim));
  if (!fits) yield ownNegatives(tube, detector, dim);
  if (nearest) yield unstainedNegatives(nearest.blank, nearest.regions, detector);
}
