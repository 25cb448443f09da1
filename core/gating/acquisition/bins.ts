// Bins hold about equal numbers of events, so that all are equally noisy and a pause takes none of them.
import { bisectRight } from 'd3-array';
import { gather } from '../../kernels/columns.ts';
import type { Column } from '../../kernels/native.ts';
import type { Span } from '../../learn/methods/quality/series.ts';
import type { Random } from '../../math/random.ts';
import { clamp } from '../../math/vector.ts';
import type { Clock } from './axis.ts';

const BIN_EVENTS = 200;
const FEWEST_BINS = 20;
const MOST_BINS = 200;
/** A large bin is read in runs of neighbours, which share a line of the processor's cache. */
const RUNS = 32;
const RUN_EVENTS = 16;

export interface Bins {
  /** Bin `b` has the places along the axis from `cuts[b]` to before `cuts[b + 1]`. */
  cuts: number[];
  /** The events that are read, bin after bin. Null if they are all read, and lie in that order. */
  picked: Uint32Array | null;
  /** Where each bin begins among those, and where the last ends. */
  starts: number[];
  /** No bin has fewer picked. */
  fewest: number;
}

/** The first place after `place` that has a later time. */
export function endOfTick({ times }: Clock, place: number): number {
  return bisectRight(times, times[place], place);
}

export function binsOf([from, to]: Span, clock: Clock | null, random: Random): Bins {
  const count = clamp(Math.floor((to - from) / BIN_EVENTS), FEWEST_BINS, MOST_BINS);
  const least = Math.max(1, Math.floor((to - from) / count));
  const cuts = [from];
  for (;;) {
    const last = cuts.at(-1)! + least - 1;
    // A gate on time cannot part the events of one tick.
    const cut = clock ? endOfTick(clock, last) : last + 1;
    if (cut + least > to) break;
    cuts.push(cut);
  }
  cuts.push(to);

  const most = RUNS * RUN_EVENTS;
  const order = clock?.order;
  if (!order && least <= most)
    return { cuts, picked: null, starts: cuts.map((cut) => cut - from), fewest: least };
  const picked = new Uint32Array(Math.min(to - from, most * (cuts.length - 1)));
  const starts = [0];
  let filled = 0;
  for (let bin = 0; bin + 1 < cuts.length; bin++) {
    const size = cuts[bin + 1] - cuts[bin];
    const [runs, length] = size > most ? [RUNS, RUN_EVENTS] : [1, size];
    const offset = random() * (size / runs - length);
    for (let run = 0; run < runs; run++) {
      const first = cuts[bin] + Math.floor((run * size) / runs + offset);
      for (let place = first; place < first + length; place++)
        picked[filled++] = order ? order[place] : place;
    }
    starts.push(filled);
  }
  return { cuts, picked: picked.subarray(0, filled), starts, fewest: Math.min(least, most) };
}

/** The values that are read, bin after bin. */
export function valuesIn(column: Column, { cuts, picked }: Bins): Column {
  return picked ? gather(column, picked) : column.subarray(cuts[0], cuts.at(-1));
}

/** Where a bin that begins at `place` begins on the axis. Past the last event, it is just past the last time. */
export function edgeAt(clock: Clock | null, place: number): number {
  if (!clock) return place;
  const { times, tick } = clock;
  if (place < times.length) return times[place];
  const last = times[times.length - 1];
  return last + Math.max(tick, Math.abs(last) * 1e-12);
}
