import { blur2, range, sum } from 'd3-array';
import { contours } from 'd3-contour';
import { type Bitset, eventsWhere, intersect, members } from '../kernels/bitset.ts';
import { histogram } from '../kernels/columns.ts';
import type { BinAxis } from '../kernels/native.ts';
import { smooth } from '../math/smooth.ts';
import { clamp } from '../math/vector.ts';

/** The stretch of an axis from `min` to `max`, in bins. The whole scale runs from 0 to 1. */
export type Window = BinAxis;

const CONTOUR_BINS = 120;
/** The share of events that lies outside each contour. */
const CONTOUR_LEVELS = [0.02, 0.05, ...range(1, 10).map((tenth) => tenth / 10)];

/** In events for each bin. It takes about five close together to make a ring. */
const RANK_CONTOUR = 0.045;

/** With a bin beyond each end, for the events outside. */
function withMargins({ values, min, max, bins }: Window): BinAxis {
  const step = (max - min) / bins;
  return { values, min: min - step, max: max + step, bins: bins + 2 };
}

/** The bin that shows each of those, or -1. Events off the scale show on its edge; zooming only hides events. */
function shownBins({ min, max, bins }: Window): number[] {
  return [min <= 1e-9 ? 0 : -1, ...range(bins), max >= 1 - 1e-9 ? bins - 1 : -1];
}

/** Counts in rows from the top, as an image has them. */
function countsOn(x: Window, y: Window, within: Bitset): Float32Array {
  const binned = histogram(withMargins(x), withMargins(y), within);
  const columns = shownBins(x);
  const rows = shownBins(y);
  const counts = new Float32Array(x.bins * y.bins);
  for (let j = 0; j < rows.length; j++) {
    if (rows[j] < 0) continue;
    const start = (y.bins - 1 - rows[j]) * x.bins;
    for (let i = 0; i < columns.length; i++)
      if (columns[i] >= 0) counts[start + columns[i]] += binned[j * columns.length + i];
  }
  return counts;
}

function blurred(counts: Float32Array, width: number, radius: number): Float32Array {
  return blur2({ data: counts.slice(), width }, radius).data as Float32Array;
}

/** A byte per bin: 0 where there is no event, and otherwise 1 to 255 by how crowded the neighbourhood is. */
export function densityImage(x: Window, y: Window, within: Bitset, shaded: boolean): Uint8Array {
  const counts = countsOn(x, y, within);
  const image = new Uint8Array(counts.length);
  const density = shaded ? blurred(counts, x.bins, Math.max(1, Math.round(x.bins / 110))) : counts;
  // A pile on an edge must not set the scale for the rest.
  const rim = Math.ceil(x.bins / 40);
  let peak = 1e-9;
  for (let j = rim; j < y.bins - rim; j++)
    for (let i = rim; i < x.bins - rim; i++) peak = Math.max(peak, density[j * x.bins + i]);
  for (let bin = 0; bin < counts.length; bin++) {
    if (counts[bin] > 0)
      image[bin] = shaded ? 1 + 254 * Math.min(1, Math.sqrt(Math.max(0, density[bin]) / peak)) : 255;
  }
  return image;
}

function forEachShown(
  x: Window,
  y: Window,
  within: Bitset,
  visit: (event: number, bin: number) => void,
): void {
  const columns = shownBins(x);
  const rows = shownBins(y);
  const binOf = ({ values, min, max, bins }: Window, event: number): number =>
    clamp(Math.floor(((values[event] - min) / (max - min)) * bins) + 1, 0, bins + 1);
  for (const event of members(within)) {
    const column = columns[binOf(x, event)];
    const row = rows[binOf(y, event)];
    if (column >= 0 && row >= 0) visit(event, (y.bins - 1 - row) * x.bins + column);
  }
}

/**
 * A byte per bin: 0 where there is no event, and otherwise the kind of the last event there. Events come in no
 * particular order, so where kinds overlap each shows in proportion to its events.
 */
export function kindImage(x: Window, y: Window, within: Bitset, kinds: Uint8Array): Uint8Array {
  const image = new Uint8Array(x.bins * y.bins);
  forEachShown(x, y, within, (event, bin) => (image[bin] = kinds[event] || image[bin]));
  return image;
}

function ringsOf(density: Float32Array, thresholds: number[]): number[][] {
  return contours()
    .size([CONTOUR_BINS, CONTOUR_BINS])
    .thresholds(thresholds)(Array.from(density))
    .flatMap(({ coordinates }) => coordinates.flat())
    .map((ring) => ring.flat().map((place) => place / CONTOUR_BINS));
}

/**
 * Each bin has the level of its highest score: up to 127 under the threshold, and from 128 on a larger dot. The lines
 * enclose the crowded parts of three sets, each of which holds the next. They share one level, so they nest too.
 */
export function rankPlot(
  x: Window,
  y: Window,
  within: Bitset,
  scores: Float32Array,
  threshold: number,
): { contours: number[][]; image: Uint8Array } {
  const image = new Uint8Array(x.bins * y.bins);
  forEachShown(x, y, within, (event, bin) => {
    const above = scores[event] - threshold;
    image[bin] = Math.max(
      image[bin],
      above >= 0 ? Math.min(255, 128 + 64 * above) : clamp(127 + 64 * above, 1, 127) || 1,
    );
  });
  const enlarged = image.map((level, bin) => {
    const isLeftmost = bin % x.bins === 0;
    const beside = Math.max(
      image[bin - x.bins] ?? 0,
      isLeftmost ? 0 : Math.max(image[bin - 1], image[bin - x.bins - 1] ?? 0),
    );
    return beside >= 128 ? Math.max(level, beside) : level;
  });
  const lines = [-1, 0, 1].flatMap((step) => {
    const own = intersect(
      eventsWhere(scores.length, (event) => scores[event] >= threshold + step),
      within,
    );
    const counts = countsOn({ ...x, bins: CONTOUR_BINS }, { ...y, bins: CONTOUR_BINS }, own);
    return ringsOf(blurred(counts, CONTOUR_BINS, 3), [RANK_CONTOUR]);
  });
  return { contours: lines, image: enlarged };
}

/**
 * Closed lines of equal density, as x and y in turn, in fractions of the plot from its top left. The image has the
 * events outside them all, or a rare population would not show.
 */
export function contourPlot(
  x: Window,
  y: Window,
  within: Bitset,
): { contours: number[][]; image: Uint8Array } {
  const counts = countsOn({ ...x, bins: CONTOUR_BINS }, { ...y, bins: CONTOUR_BINS }, within);
  const total = sum(counts);
  const dots = densityImage(x, y, within, false);
  if (total === 0) return { contours: [], image: dots };
  const density = blurred(counts, CONTOUR_BINS, Math.min(4, Math.max(1, 9 * total ** (-1 / 6))));
  const sorted = density.toSorted();
  let below = 0;
  const shares = Array.from(sorted, (value) => (below += value));
  const thresholds = CONTOUR_LEVELS.map(
    (level) => sorted[shares.findIndex((share) => share >= level * below)],
  );
  const lines = ringsOf(density, thresholds);
  const coarse = (place: number, bins: number): number => Math.floor(((place + 0.5) * CONTOUR_BINS) / bins);
  const isOutside = (bin: number): boolean =>
    density[coarse(Math.floor(bin / x.bins), y.bins) * CONTOUR_BINS + coarse(bin % x.bins, x.bins)] <
    thresholds[0];
  return { contours: lines, image: dots.map((level, bin) => (level > 0 && isOutside(bin) ? level : 0)) };
}

/** Events per bin, lightly smoothed. Those on an edge stay there. */
export function densityCurve(x: Window, within: Bitset): number[] {
  const counts = new Float64Array(x.bins);
  const binned = histogram(withMargins(x), undefined, within);
  shownBins(x).forEach((bin, index) => bin >= 0 && (counts[bin] += binned[index]));
  return [counts[0], ...smooth(counts.subarray(1, -1), x.bins / 160), counts[x.bins - 1]];
}
