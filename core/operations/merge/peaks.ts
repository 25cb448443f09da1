// Where a marker's negative and positive cells lie. The thesis reads these off a histogram by eye.
import { bisectLeft, bisectRight, maxIndex } from 'd3-array';
import { histogram } from '../../kernels/columns.ts';
import { deepestDip } from '../../learn/solvers/mixture/valleys.ts';
import { smooth } from '../../math/smooth.ts';
import { sortedQuantile } from '../../math/vector.ts';

const BINS = 128;
const MARGIN = 0.08;
const VALLEY = 0.85;
/** As a share of the highest peak. It is added throughout, so that a few strays make no peak of their own. */
const GROUND = 0.01;
/** A tail begins this many deviations of the other flank from the peak, and must hold this share of the events. */
const TAIL_REACH = 3;
const TAIL_SHARE = 0.01;
/** Half of a half-normal distribution lies within this many deviations. */
const QUARTILE = 0.6745;

export type Peaks = [negative: number, positive: number];

/** Without a valley, a long tail on one side stands for the second peak. */
function peakAndTail(sorted: Float64Array, peak: number, isNegative: boolean): Peaks | null {
  const middle = bisectLeft(sorted, peak);
  const [left, right] = [sorted.subarray(0, middle), sorted.subarray(middle)].map(
    (side) => Math.abs(sortedQuantile(side, 0.5) - peak) / QUARTILE,
  );
  const reach = TAIL_REACH * Math.min(left || right, right || left);
  const low = sorted.subarray(0, bisectLeft(sorted, peak - reach));
  const high = sorted.subarray(bisectRight(sorted, peak + reach));
  const tail = isNegative || high.length >= low.length ? high : low;
  const opposite = isNegative ? 0 : Math.min(low.length, high.length);
  if (tail.length < TAIL_SHARE * sorted.length + 2 * opposite + 3) return null;
  const level = sortedQuantile(tail, 0.5);
  return tail === high ? [peak, level] : [level, peak];
}

/**
 * Null where the values show one kind of cell only. `background` is how high an isotype control reaches, and no valley
 * is sought under it.
 */
export function peaksOf(all: Float64Array, background = -Infinity): Peaks | null {
  const [least, most] = [0.002, 0.998].map((share) => sortedQuantile(all, share));
  if (!(most > least)) return null;
  // A pile at the end of the range is no peak of its own, unless it holds a good part of the cells.
  const low = bisectRight(all, least);
  const high = bisectLeft(all, most);
  const sorted = all.subarray(low < all.length / 2 ? low : 0, high > all.length * 0.8 ? high : all.length);
  const min = least - MARGIN * (most - least);
  const max = most + MARGIN * (most - least);
  const counts = histogram({ values: sorted, min, max, bins: BINS });
  const curve = Array.from(smooth(counts, Math.max(2.5, (BINS / 6) * sorted.length ** -0.2)));
  const placeOf = (bin: number): number => min + ((bin + 0.5) / BINS) * (max - min);
  const top = maxIndex(curve);
  const sampled = GROUND * curve[top] + 1;
  const first = curve.findLastIndex((_, bin) => placeOf(bin) < background);
  const start = first < 0 ? 0 : maxIndex(curve.slice(0, first + 1));
  const { index, floor } = deepestDip(curve.slice(start).map((height) => height + sampled));
  if (floor >= VALLEY) return peakAndTail(sorted, placeOf(top), placeOf(top) < background);
  const valley = start + index;
  return [placeOf(maxIndex(curve.slice(0, valley))), placeOf(valley + maxIndex(curve.slice(valley)))];
}
