// The frame of the methods that need no marks. Each says where one series is disturbed, and this decides what matters.
import type * as z from 'zod';
import type { QualityMethod, Run, Series } from '../../method.ts';
import { departureIn, meanIn, type Span, spansOf } from './series.ts';

/** The bins inside an edge that say how high it is. */
const EDGE_BINS = 4;
/** A neighbour joins a stretch if it has this share of the edge's height. */
const EDGE_SHARE = 0.3;

/** How many bins from `first` on, in the direction `step`, lie beyond `bar` on the whole. */
function reachOf(values: Float64Array, first: number, step: number, bar: number): number {
  let sum = 0;
  let best = 0;
  let reach = 0;
  for (let bin = first, taken = 1; bin >= 0 && bin < values.length; bin += step, taken++) {
    sum += values[bin] / bar - 1;
    if (sum > best) [best, reach] = [sum, taken];
    // Past a steady gap lies another stretch, which is judged on its own.
    else if (taken - reach > 2 * EDGE_BINS) break;
  }
  return reach;
}

/** Follows a slope down to where it began. A sharp edge stays where it is. */
function widened({ values, noise, wander }: Series, [from, to]: Span): Span {
  const barAt = (height: number): number =>
    (height < 0 ? -1 : 1) * Math.max(wander, noise / 2, EDGE_SHARE * Math.abs(height));
  for (;;) {
    const inner = Math.min(EDGE_BINS, to - from);
    const before = reachOf(values, from - 1, -1, barAt(meanIn(values, from, from + inner)));
    const after = reachOf(values, to, 1, barAt(meanIn(values, to - inner, to)));
    if (before + after === 0) return [from, to];
    [from, to] = [from - before, to + after];
  }
}

/** A rate sags in sound runs too, so only the part that is beyond its tolerance counts, with the bin on each side. */
function trimmed({ values }: Series, [from, to]: Span): Span {
  const isBeyond = (value: number): boolean => Math.abs(value) > 1;
  const own = values.subarray(from, to);
  return [
    from + Math.max(0, own.findIndex(isBeyond) - 1),
    Math.min(to, from + own.findLastIndex(isBeyond) + 2),
  ];
}

function flagsOf({ rate, signals }: Run, flagSeries: (series: Series) => Uint8Array): Uint8Array {
  const all = rate ? [rate, ...signals] : signals;
  const flags = new Uint8Array(all[0].values.length);
  const restless = all
    .map((series) => ({ series, departure: departureIn(series) }))
    .filter(({ departure }) => departure > 1)
    .sort((a, b) => b.departure - a.departure);
  for (const { series } of restless) {
    // One disturbance moves many series, and need be found only once.
    const unexplained = series.values.slice();
    for (const span of spansOf(flags)) unexplained.fill(0, ...span);
    if (departureIn({ ...series, values: unexplained }) <= 1) continue;
    for (const span of spansOf(flagSeries(series)))
      if (departureIn(series, span) > 1) {
        const whole = widened(series, span);
        flags.fill(1, ...(series === rate ? trimmed(series, whole) : whole));
      }
  }
  return flags;
}

export function unmarkedMethod<Parameters extends Record<string, unknown>>(entry: {
  id: string;
  name: string;
  parameters: z.ZodType<Parameters>;
  flagSeries(series: Series, parameters: Parameters): Uint8Array;
}): QualityMethod<Parameters> {
  const { flagSeries, ...method } = entry;
  return {
    ...method,
    job: 'quality',
    needsMarks: false,
    fit: (_, parameters) => (run) => flagsOf(run, (series) => flagSeries(series, parameters)),
  };
}
