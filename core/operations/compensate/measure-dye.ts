import { greatest, maxIndex, range } from 'd3-array';
import { InputError } from '../../errors.ts';
import { gather, medianOf } from '../../kernels/columns.ts';
import { counted } from '../../words.ts';
import { isAmongNegatives, separationsOf } from './background.ts';
import type { Tube } from './clean-up.ts';
import {
  isLargelySaturated,
  LEAST_EVENTS,
  type Negatives,
  negativesFor,
  type Unstained,
} from './negatives.ts';

/** Autofluorescence and noise matter least in the brightest of the positives, so only this part is used. */
const BRIGHTEST = 0.25;
const ENOUGH_EVENTS = 200;
/** In standard deviations of the negatives. Below it, an error of one in the background moves a value by 0.03. */
const BRIGHT_ENOUGH = 30;
/** Of the positives. */
const TOLERABLY_SATURATED = 0.05;
const TOLERABLE_DISAGREEMENT = 0.02;

export interface Dye {
  /** Its signal in each detector, as a part of that in its own. */
  row: number[];
  /** What is wrong with the control, without its name. */
  faults: string[];
}

function mostSaturated({ saturatedIn }: Tube, detectors: readonly string[]): string {
  return detectors[maxIndex(saturatedIn)];
}

/** The dimmest quarter of events that come brightest first, and those at each end of the ratio of two scatters. */
function crossSections({ scatter: [forward, side] }: Tube, events: number[]): number[][] {
  const size = Math.floor(events.length / 4);
  if (size < ENOUGH_EVENTS) return [];
  if (!side) return [events.slice(-size)];
  const byGranularity = events.toSorted((a, b) => side[a] / forward[a] - side[b] / forward[b]);
  return [events.slice(-size), byGranularity.slice(0, size), byGranularity.slice(-size)];
}

/** One dye has one spectrum, so every part of the clear positives must give the same row. */
function disagreementOf(row: number[], checks: number[][], detectors: readonly string[]): string[] {
  const pairs = checks.flatMap((check) =>
    check.map((value, detector) => ({ detector, value, gap: Math.abs(value - row[detector]) })),
  );
  const worst = greatest(pairs, ({ gap }) => gap);
  if (!worst || worst.gap <= TOLERABLE_DISAGREEMENT) return [];
  const [used, other] = [row[worst.detector], worst.value].map((value) => (100 * value).toFixed(1));
  return [
    `Its positives disagree on the spillover into ${detectors[worst.detector]}: ${used}% in the brightest, which were used, and ${other}% in others. Dead cells, autofluorescence or a degraded dye can cause this. Check that row on a plot, or use capture beads.`,
  ];
}

/** Null where too few events stand out from these negatives. */
function measureAgainst(
  tube: Tube,
  own: number,
  detectors: readonly string[],
  { regions, count, threshold }: Negatives,
): Dye | null {
  const separations = separationsOf(tube, regions, own);
  const positives = range(tube.events)
    .filter((event) => separations[event] >= threshold)
    .sort((a, b) => separations[b] - separations[a]);
  if (positives.length < LEAST_EVENTS) return null;
  // A few positives must not be filled up with the tail of the negatives.
  const floor = separations[positives[LEAST_EVENTS - 1]] / 10;
  const distinct = positives.filter((event) => separations[event] >= floor);
  const used = distinct.slice(0, Math.max(ENOUGH_EVENTS, Math.round(BRIGHTEST * distinct.length)));
  const netOf = (event: number, detector: number): number =>
    tube.signals[detector][event] - regions[event].peaks[detector].centre;
  const rowOf = (events: number[]): number[] =>
    detectors.map((_, detector) =>
      medianOf(Float64Array.from(events, (event) => netOf(event, detector) / netOf(event, own))),
    );
  const row = rowOf(used);

  const faults: string[] = [];
  const separation = medianOf(gather(separations, used));
  if (separation < BRIGHT_ENOUGH) {
    faults.push(
      `It is dim in ${detectors[own]}: its brightest events lie only ${Math.round(separation)} standard deviations above the negatives, so autofluorescence may count as spillover. Use a brighter stain or capture beads.`,
    );
  }
  if (used.length < ENOUGH_EVENTS)
    faults.push(`It has only ${counted(used.length, 'positive event')}. Record at least ${ENOUGH_EVENTS}.`);
  if (count < ENOUGH_EVENTS)
    faults.push(
      `It was compared with only ${counted(count, 'negative event')}. Record at least ${ENOUGH_EVENTS}.`,
    );
  if (tube.saturated > TOLERABLY_SATURATED * (positives.length + tube.saturated)) {
    faults.push(
      `It is saturated, mostly in ${mostSaturated(tube, detectors)}: ${counted(tube.saturated, 'event')} off scale had to be left out. Use less antibody, or lower the voltage for controls and samples alike.`,
    );
  }
  if (used.filter((event) => isAmongNegatives(tube, regions, event)).length < used.length / 2) {
    faults.push(
      'No negative events have the scatter of its positives, so autofluorescence may count as spillover. Add an unstained control of the same beads or cells.',
    );
  }
  const clear = distinct.filter((event) => separations[event] >= BRIGHT_ENOUGH);
  faults.push(...disagreementOf(row, crossSections(tube, clear).map(rowOf), detectors));
  return { row, faults };
}

/** The spillover of the dye in one control, whose detector is at `own`. */
export function measureDye(
  tube: Tube,
  own: number,
  detectors: readonly string[],
  unstained: readonly Unstained[],
): Dye {
  if (tube.events >= LEAST_EVENTS) {
    for (const negatives of negativesFor(tube, own, unstained)) {
      const dye = measureAgainst(tube, own, detectors, negatives);
      if (dye) return dye;
    }
  }
  if (isLargelySaturated(tube)) {
    throw new InputError(
      `its positive events are off scale in ${mostSaturated(tube, detectors)}. Record it again with less antibody or a lower voltage.`,
    );
  }
  throw new InputError(
    tube.events < LEAST_EVENTS
      ? `it has only ${counted(tube.events, 'usable event')}. Record it again, or leave it out.`
      : `no positive events stand out from negative ones in ${detectors[own]}. Check its detector or, if all its events are stained, add an unstained control.`,
  );
}
