// The judge of every cut: how far the density of the points falls along a line.
import { histogram, summarise } from '../../../kernels/columns.ts';

const BINS = 256;
const PADDING = 0.05;
/** In bins. The narrow ones see between many tight groups, and the wide ones gather enough of a few points. */
const WIDTHS = [2, 4, 8, 16, 32];
/** A count is raised by this many times its root, so that the best of many looks at one cloud finds no valley. */
const CHANCE = 4;
/** Points in a tail sit together by chance: about this many, times the logarithm of their number. */
const STRAYS = 0.75;
/** The share of the doubt that counts in choosing a cut. A small group is worth finding before it is certain. */
const CHOOSING = 0.75;

export interface Valley {
  threshold: number;
  /** A cautious estimate of its density over that of the lower peak. It passes 1 where there is no valley. */
  floor: number;
  /** Lower is better, and under 1 there is a dip. Among deep valleys it favours the wide, and those between large groups. */
  rank: number;
  /** The places of the highest density on either side. */
  peaks: [number, number];
}

export interface ValleyOptions {
  /** How many features the line was chosen in. A plane can be turned to miss a point or so for each. */
  features: number;
  /** The least smoothing. */
  grain: number;
  /** The least share of the points on either side. */
  smallest: number;
  /** A share of all the points that `rank` counts as lying in the valley. */
  haze: number;
  between?: [number, number];
}

/** The number of points near each bin, each counted by a bell whose top is 1. */
function countsNear(counts: Uint32Array, width: number): Float64Array {
  const reach = Math.min(BINS, Math.ceil(5 * width));
  const bell = new Float64Array(reach + 1).map((_, step) => Math.exp(-0.5 * (step / width) ** 2));
  const near = new Float64Array(BINS);
  // The end bins hold all that is off the scale, which is no peak.
  for (let bin = 1; bin < BINS - 1; bin++) {
    if (counts[bin] === 0) continue;
    for (let at = Math.max(0, bin - reach), last = Math.min(BINS - 1, bin + reach); at <= last; at++)
      near[at] += counts[bin] * bell[Math.abs(at - bin)];
  }
  return near;
}

/** For each bin, the highest one so far, going up or down. */
function summits(heights: Float64Array, step: 1 | -1): Uint16Array {
  const highest = new Uint16Array(BINS);
  for (let bin = step > 0 ? 0 : BINS - 1, top = bin; bin >= 0 && bin < BINS; bin += step) {
    if (heights[bin] > heights[top]) top = bin;
    highest[bin] = top;
  }
  return highest;
}

/** The best place to cut. Null if none leaves enough points on both sides. */
export function valleyIn(values: Float64Array, options: ValleyOptions): Valley | null {
  const { features, grain, smallest, haze, between = [-Infinity, Infinity] } = options;
  const [low, high] = summarise(values, [smallest / 2, 1 - smallest / 2]).quantiles;
  if (!(high - low > 1e-6 * Math.max(1, Math.abs(high)))) return null;
  const min = low - PADDING * (high - low);
  const max = high + PADDING * (high - low);
  const counts = histogram({ values, min, max, bins: BINS });
  const step = (max - min) / BINS;
  const placeOf = (bin: number): number => min + (bin + 0.5) * step;
  const least = Math.max(1, smallest * values.length);
  const allowance = STRAYS * Math.log(values.length) + features / 2;

  let best: Valley | null = null;
  for (const width of new Set(WIDTHS.map((bins) => Math.max(bins, grain / step)))) {
    const near = countsNear(counts, width);
    const left = summits(near, 1);
    const right = summits(near, -1);
    for (let bin = 1, below = counts[0]; bin < BINS - 1; below += counts[bin++]) {
      if (below < least || values.length - below - counts[bin] < least) continue;
      if (placeOf(bin) < between[0] || placeOf(bin) > between[1]) continue;
      const peak = Math.min(near[left[bin]], near[right[bin]]);
      const doubt = CHANCE * Math.sqrt(near[bin]) + allowance;
      const floor = (near[bin] + doubt) / peak;
      // It counts in full where it could explain the whole dip, and fades as the dip outgrows it.
      const faded = CHOOSING * doubt * Math.min(1, (CHOOSING * doubt) / (peak - near[bin]));
      const rank = (near[bin] + faded + haze * values.length) / peak;
      if (rank >= (best?.rank ?? Infinity)) continue;
      let last = bin;
      while (last < right[bin] && near[last + 1] === near[bin]) last++;
      const peaks: Valley['peaks'] = [placeOf(left[bin]), placeOf(right[bin])];
      best = { threshold: placeOf((bin + last) / 2), floor, rank, peaks };
    }
  }
  return best;
}
