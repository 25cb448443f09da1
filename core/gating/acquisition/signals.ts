// A channel is followed by counting each bin's events above four rungs. That needs no scale, and shrugs off outliers.
import type { Channel } from '../../cytometry/sample.ts';
import type { Column } from '../../kernels/native.ts';
import type { Series } from '../../learn/method.ts';
import { seriesOf } from '../../learn/methods/quality/series.ts';
import { finiteInOrder, sortedQuantile } from '../../math/vector.ts';
import { type Bins, valuesIn } from './bins.ts';

/** The share of the events under each rung. */
const SHARES = [0.1, 0.35, 0.65, 0.9];
/** The least distance of each from the median, as a share of it. Else a change of 1% would alarm a narrow channel. */
const CLEARANCES = [-0.18, -0.06, 0.06, 0.18];
/** At those shares, the standard deviations of the rungs that an event is above, and of being outside them all. */
const LEVEL_SPREAD = 1.14;
const TAIL_SPREAD = 0.4;
/** In standard deviations of the events. */
const TOLERANCE = 0.17;
const WANDER = 0.04;
const PROBE_EVENTS = 200;
const MEDIAN_EVENTS = 31;

export interface Signal {
  /** How high the events lie, and how many are in the tails. */
  series: Series[];
  /** About the median of each bin, as stored. */
  levels: Float64Array;
  /** Most events have the lowest value, or the highest. */
  isPiled: boolean;
}

/** At most `most` of the values from `from` to before `to`, in order, without those that are not finite. */
function probeOf(column: Column, from: number, to: number, most: number): Float64Array {
  const values = new Float64Array(Math.min(most, to - from));
  for (let at = 0; at < values.length; at++)
    values[at] = column[from + Math.floor(((at + 0.5) * (to - from)) / values.length)];
  return finiteInOrder(values);
}

function rungsOf(probe: Float64Array, { amplifier, range }: Channel): number[] {
  const middle = sortedQuantile(probe, 0.5);
  const top = probe[probe.length - 1];
  // No event is above a pile at the top, so a rung goes just beneath it.
  const ceiling = top - 1e-9 * Math.abs(top);
  return SHARES.map((share, rung) => {
    const clearance = amplifier
      ? (range * Math.log10(1 + CLEARANCES[rung])) / amplifier.decades
      : Math.abs(middle) * CLEARANCES[rung];
    const quantile = Math.min(ceiling, sortedQuantile(probe, share));
    return (share < 0.5 ? Math.min : Math.max)(quantile, middle + clearance);
  });
}

/** The share of each bin that is above each rung, four to a bin. */
function sharesAbove(column: Column, { starts }: Bins, rungs: number[]): Float64Array {
  const shares = new Float64Array(4 * (starts.length - 1));
  const [lowest, low, high, highest] = Float64Array.from(rungs);
  for (let bin = 0; bin + 1 < starts.length; bin++) {
    const from = starts[bin];
    const to = starts[bin + 1];
    let first = 0;
    let second = 0;
    let third = 0;
    let fourth = 0;
    for (let at = from; at < to; at++) {
      const value = column[at];
      // Integer sums of comparisons need no branch, which would be mispredicted half of the time.
      first = (first + +(value > lowest)) | 0;
      second = (second + +(value > low)) | 0;
      third = (third + +(value > high)) | 0;
      fourth = (fourth + +(value > highest)) | 0;
    }
    shares[4 * bin] = first / (to - from);
    shares[4 * bin + 1] = second / (to - from);
    shares[4 * bin + 2] = third / (to - from);
    shares[4 * bin + 3] = fourth / (to - from);
  }
  return shares;
}

/** Each bin's median is read off the probe between the middle rungs. Where it lies elsewhere, a few events are sorted. */
function levelsOf(
  column: Column,
  { starts }: Bins,
  probe: Float64Array,
  rungs: number[],
  above: Float64Array,
): Float64Array {
  const [low, high] = [1, 2].map(
    (rung) => (probe.findLastIndex((value) => value <= rungs[rung]) + 1) / probe.length,
  );
  const levels = new Float64Array(starts.length - 1);
  for (let bin = 0; bin < levels.length; bin++) {
    const between = above[4 * bin + 1] - above[4 * bin + 2];
    const part = (above[4 * bin + 1] - 0.5) / between;
    levels[bin] =
      part >= 0 && part <= 1 && between < 0.8
        ? sortedQuantile(probe, low + part * (high - low))
        : sortedQuantile(probeOf(column, starts[bin], starts[bin + 1], MEDIAN_EVENTS), 0.5);
  }
  return levels;
}

export function signalOf(stored: Column, channel: Channel, bins: Bins): Signal {
  const column = valuesIn(stored, bins);
  const probe = probeOf(column, 0, column.length, PROBE_EVENTS);
  const rungs = rungsOf(probe, channel);
  const above = sharesAbove(column, bins, rungs);
  const heights = new Float64Array(above.length / 4);
  const tails = new Float64Array(above.length / 4);
  for (let bin = 0, at = 0; at < above.length; bin++, at += 4) {
    heights[bin] = (above[at] + above[at + 1] + above[at + 2] + above[at + 3]) / LEVEL_SPREAD;
    tails[bin] = (1 - above[at] + above[at + 3]) / TAIL_SPREAD;
  }
  const scales = { tolerance: TOLERANCE, noise: 1 / Math.sqrt(bins.fewest), wander: WANDER };
  const middle = probe[probe.length >> 1];
  return {
    series: [seriesOf(heights, scales), seriesOf(tails, scales)],
    levels: levelsOf(column, bins, probe, rungs, above),
    isPiled: middle === probe[0] || middle === probe[probe.length - 1],
  };
}
