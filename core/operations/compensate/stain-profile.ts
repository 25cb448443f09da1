import { greatest, min, range } from 'd3-array';
import { gather, medianOf } from '../../kernels/columns.ts';
import { backgroundOf, isAmongNegatives, regionsOf } from './background.ts';
import type { Tube } from './clean-up.ts';
import { isLargelySaturated, LEAST_EVENTS, splitOf } from './negatives.ts';
import { quantilesOf } from './robust.ts';

/** A stain may be on every event, or on one in five hundred. */
const LEVELS = [0.5, 0.9, 0.99, 0.998];
/** How many times brighter a stain is, at the least, than what it is compared with. */
const STAINED_FROM = {
  likeTube: 3,
  likeEvents: 10,
  /** Another kind of particle may glow by itself. */
  otherParticles: 50,
};
/** Of a detector's scale. Below it, ratios are ratios of noise. */
const NOISE = 2e-4;
/** The factor within which the scatter quartiles of like tubes agree. */
const LIKE_SCATTER = 1.5;

/** How far a stained peak lies above the tube's negatives in each detector. Null where there is none. */
function stainedPeakOf(tube: Tube): number[] | null {
  const splits = tube.signals.map((values, detector) => {
    const { dim, bright, isClear } = splitOf(tube, detector);
    if (!isClear) return { dim, bright, factor: 0 };
    const [top] = quantilesOf(gather(values, dim), [0.9]);
    return {
      dim,
      bright,
      factor: medianOf(gather(values, bright)) / Math.max(top, NOISE * tube.tops[detector]),
    };
  });
  const { dim, bright, factor } = greatest(splits, (split) => split.factor)!;
  if (factor < STAINED_FROM.likeEvents) return null;
  const regions = regionsOf(tube, backgroundOf(tube, dim));
  const sharesScatter =
    bright.filter((event) => isAmongNegatives(tube, regions, event)).length > bright.length / 2;
  if (!sharesScatter && factor < STAINED_FROM.otherParticles) return null;
  return tube.signals.map((column) => medianOf(gather(column, bright)) - medianOf(gather(column, dim)));
}

export function hasStainedPeak(tube: Tube): boolean {
  return tube.events >= LEAST_EVENTS && stainedPeakOf(tube) !== null;
}

interface Outline {
  quartiles: number[];
  /** By detector, then by level. */
  heights: number[][];
}

function outlineOf({ scatter, signals }: Tube): Outline {
  return {
    quartiles: scatter.flatMap((values) => quantilesOf(values, [0.25, 0.75])),
    heights: signals.map((values) => quantilesOf(values, LEVELS)),
  };
}

function scattersAlike(a: Outline, b: Outline): boolean {
  return a.quartiles.every(
    (value, index) => Math.abs(Math.log(value / b.quartiles[index])) < Math.log(LIKE_SCATTER),
  );
}

/** How far a tube lies above the dimmest of the tubes in each detector. Null where it does so in none. */
function excessOf({ tops }: Tube, own: Outline, all: Outline[]): number[] | null {
  const alike = all.filter((other) => other !== own && scattersAlike(own, other));
  // The tail of cells says nothing against beads, so unlike tubes are compared by their medians alone.
  const [others, levels, factor] =
    alike.length > 0 ? [alike, LEVELS.length, STAINED_FROM.likeTube] : [all, 1, STAINED_FROM.otherParticles];
  const excess = own.heights.map((heights, detector) =>
    Math.max(
      ...range(levels).map((level) => {
        const base = min(others, (other) => other.heights[detector][level])!;
        return heights[level] > factor * Math.max(base, NOISE * tops[detector]) ? heights[level] - base : 0;
      }),
    ),
  );
  return excess.some((value) => value > 0) ? excess : null;
}

/** For each tube, the signal that its stain adds to each detector. Null for a tube that looks unstained. */
export function stainProfiles(tubes: readonly Tube[]): (number[] | null)[] {
  const outlines = tubes.map((tube) => (tube.events < LEAST_EVENTS ? null : outlineOf(tube)));
  const all = outlines.filter((outline) => outline !== null);
  return tubes.map((tube, index) => {
    const own = outlines[index];
    const profile = own && (stainedPeakOf(tube) ?? excessOf(tube, own, all));
    // Where the whole stain is off scale, what is left looks unstained.
    return profile ?? (isLargelySaturated(tube) ? tube.saturatedIn : null);
  });
}
