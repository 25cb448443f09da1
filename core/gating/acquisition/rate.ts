import { bisectLeft, median, pairs } from 'd3-array';
import type { Series } from '../../learn/method.ts';
import { seriesOf } from '../../learn/methods/quality/series.ts';
import type { Clock } from './axis.ts';
import { type Bins, edgeAt, endOfTick } from './bins.ts';

/** Sound runs start fast and tail off as the cells settle, by up to about these factors. */
const TOLERANCE = Math.log(1.6);
const WANDER = Math.log(1.3);
const PAUSE_TICKS = 3;

export interface Rate {
  series: Series;
  /** For each bin, the place of the event that ends a pause in it, if it has one. */
  pauses: (number | undefined)[];
}

/** A pause is one gap that outlasts both a usual bin and the rest of its own. */
function pauseIn(clock: Clock, from: number, to: number, usual: number): number | undefined {
  const { times, tick } = clock;
  const duration = edgeAt(clock, to) - times[from];
  let longest = Math.max(usual, duration / 2, PAUSE_TICKS * tick);
  let end: number | undefined;
  for (let place = from + 1; duration > longest && place <= to && place < times.length; place++)
    if (times[place] - times[place - 1] > longest) [longest, end] = [times[place] - times[place - 1], place];
  return end;
}

/** The logarithm of the event rate. A pause does not count, since it says nothing against the events beside it. */
export function rateOf(clock: Clock, { cuts }: Bins): Rate {
  const { times, tick } = clock;
  const spans = pairs(cuts);
  const usual = median(spans, ([from, to]) => edgeAt(clock, to) - times[from])!;
  const pauses = spans.map(([from, to]) => pauseIn(clock, from, to, usual));
  // The run covers only a part of its first tick and of its last.
  const first = endOfTick(clock, 0);
  const last = bisectLeft(times, times[times.length - 1]);
  const logRates = Float64Array.from(spans, (span, bin) => {
    const from = Math.max(first, span[0]);
    const to = Math.min(last, span[1]);
    const pause = pauses[bin] ?? 0;
    const idle = pause > from && pause <= to ? times[pause] - times[pause - 1] - tick : 0;
    return to - from < (span[1] - span[0]) / 2
      ? NaN
      : Math.log((to - from) / (times[to] - times[from] - idle));
  });
  const noise = Math.sqrt(spans.length / times.length);
  return { series: seriesOf(logRates, { tolerance: TOLERANCE, noise, wander: WANDER }), pauses };
}
