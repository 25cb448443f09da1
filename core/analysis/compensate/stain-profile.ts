import { min } from 'd3-array';
import { gather } from '../../kernels/columns.ts';
import type { Tube } from './clean-up.ts';
import { LEAST_EVENTS, splitOf } from './negatives.ts';
import { medianOf, quantilesOf } from './robust.ts';

/** A stain may be on every event, or on one in five hundred. */
const LEVELS = [0.5, 0.9, 0.99, 0.998];
/** How many times brighter than the dimmest tube a stained one is, at the least. */
const STAINED_FROM = 3;
/** The same for a second peak within a tube, where it could be a kind of cell that glows by itself. */
const STAINED_PEAK_FROM = 10;
/** Of a detector's scale. Below it, ratios are ratios of noise. */
const NOISE = 2e-4;

/** How far a second peak lies above the first in each detector. Null where there is none to speak of. */
function secondPeakOf(tube: Tube): number[] | null {
  const steps = tube.signals.flatMap((values, detector) => {
    const { dim, bright, isClear } = splitOf(tube, detector);
    if (!isClear) return [];
    const [top] = quantilesOf(gather(values, dim), [0.9]);
    const floor = Math.max(top, NOISE * tube.tops[detector]);
    if (medianOf(gather(values, bright)) < STAINED_PEAK_FROM * floor) return [];
    return [tube.signals.map((column) => medianOf(gather(column, bright)) - medianOf(gather(column, dim)))];
  });
  return steps[0] ?? null;
}

export function hasStainedPeak(tube: Tube): boolean {
  return tube.events >= LEAST_EVENTS && secondPeakOf(tube) !== null;
}

/** For each tube, the signal that its stain adds to each detector. Null for a tube that looks unstained. */
export function stainProfiles(tubes: readonly Tube[]): (number[] | null)[] {
  const heights = tubes.map(({ events, signals }) =>
    events < LEAST_EVENTS ? null : signals.map((values) => quantilesOf(values, LEVELS)),
  );
  const dimmest = (detector: number, level: number): number => min(heights, (own) => own?.[detector][level])!;
  return tubes.map((tube, index) => {
    const own = heights[index];
    if (!own) return null;
    const excess = own.map((levels, detector) =>
      Math.max(
        ...levels.map((height, level) => {
          const base = dimmest(detector, level);
          return height > STAINED_FROM * Math.max(base, NOISE * tube.tops[detector]) ? height - base : 0;
        }),
      ),
    );
    return secondPeakOf(tube) ?? (excess.some((value) => value > 0) ? excess : null);
  });
}
