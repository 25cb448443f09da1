// The axis along which a run is judged: its clock where that can be used, and else the order of its events.
import { max, min } from 'd3-array';
import { channelRole, timeWordsOf } from '../../cytometry/channel-role.ts';
import { UNCOMPENSATED } from '../../cytometry/dimension.ts';
import { readAll } from '../../cytometry/readings.ts';
import type { Sample } from '../../cytometry/sample.ts';
import type { Span } from '../../learn/methods/quality/series.ts';
import { folded } from '../../words.ts';

/** A step back of this share of the clock's range is more than jitter. */
const RESTART = 0.02;
/** With more such steps than this share of the events, the rows are shuffled and the clock is sound. */
const SHUFFLED = 0.1;
/** A clock is too coarse if one tick holds this share of the events, and `CROWDED_TICK` of them. */
const COARSEST = 0.1;
const CROWDED_TICK = 50;
const MOST_TUBES = 64;

export interface Clock {
  channel: string;
  /** Every event's time, in rising order. */
  times: Float64Array;
  /** The event at each place of `times`. Null if the rows are in that order. */
  order: Uint32Array | null;
  /** The least step between two times. */
  tick: number;
}

export interface Axis {
  clock: Clock | null;
  /** The places along the axis that were acquired in one go. */
  parts: Span[];
  notes: string[];
}

/** The low word of a clock stands for both of its words. */
export function timesOf(sample: Sample, channel: string): Float64Array {
  const read = (source: string): Float64Array => readAll(sample, { source, compensation: UNCOMPENSATED });
  const times = read(channel);
  const words = timeWordsOf(sample.channels);
  if (words?.low.name !== channel) return times;
  const high = read(words.high.name);
  const first = min(high) ?? 0;
  // $PnR does not always give the size of a word. One that has wrapped around came close to it.
  const size = 2 ** Math.ceil(Math.log2(Math.max(2, max(times) ?? 0)));
  return times.map((low, event) => low + (high[event] - first) * size);
}

function stepsOf(times: Float64Array): { tick: number; rises: number; falls: number; areNumbers: boolean } {
  let tick = Infinity;
  let rises = 0;
  let falls = 0;
  for (let place = 1; place < times.length; place++) {
    const step = times[place] - times[place - 1];
    if (!Number.isFinite(step)) return { tick, rises, falls, areNumbers: false };
    falls += +(step < 0);
    rises += +(step > 0);
    if (step < tick && step > 0) tick = step;
  }
  return { tick, rises, falls, areNumbers: Number.isFinite(times[0]) };
}

function restarts(times: Float64Array): boolean {
  let low = Infinity;
  let high = -Infinity;
  let count = 0;
  for (let event = 0; event < times.length; event++) {
    low = Math.min(low, times[event]);
    high = Math.max(high, times[event]);
  }
  for (let event = 1; event < times.length; event++)
    if (times[event - 1] - times[event] > RESTART * (high - low)) count++;
  return count > 0 && count <= SHUFFLED * times.length;
}

function isTooCoarse(times: Float64Array): boolean {
  const crowd = Math.max(CROWDED_TICK, Math.ceil(COARSEST * times.length));
  for (let place = crowd; place < times.length; place += CROWDED_TICK)
    if (times[place] === times[place - crowd]) return true;
  return false;
}

/** The clock with its notes, or what is wrong with it. */
function clockOf(sample: Sample, channel: string): { clock: Clock; notes: string[] } | string {
  const stored = timesOf(sample, channel);
  const steps = stepsOf(stored);
  if (!steps.areNumbers) return `${channel} has values that are not numbers`;
  if (steps.rises + steps.falls === 0) return `${channel} never changes`;
  if (steps.falls > 0 && restarts(stored)) return `${channel} wraps around or restarts`;
  const order =
    steps.falls > 0 ? new Uint32Array(stored.keys()).sort((a, b) => stored[a] - stored[b] || a - b) : null;
  const times = order ? stored.map((_, place) => stored[order[place]]) : stored;
  if (isTooCoarse(times)) return `${channel} gives too many events the same time`;
  const { tick, rises } = order ? stepsOf(times) : steps;
  const notes = order
    ? [`The events are not in order of ${channel}, so they were judged in that order.`]
    : [];
  if (times.length > CROWDED_TICK * rises)
    notes.push(`Many events share each tick of ${channel}, so a stretch is no finer than a tick.`);
  return { clock: { channel, times, order, tick }, notes };
}

/** Empty unless the sample is a few tubes, one after another. */
function tubesOf({ channels, columns, events }: Sample): Span[] {
  const tubes = columns[channels.findIndex(({ name }) => folded(name) === 'tube')];
  if (!tubes) return [];
  const firsts = [0];
  for (let event = 1; event < events; event++)
    if (tubes[event] !== tubes[event - 1] && firsts.push(event) > MOST_TUBES) return [];
  return firsts.length > 1 ? firsts.map((first, tube) => [first, firsts[tube + 1] ?? events]) : [];
}

export function axisOf(sample: Sample): Axis {
  if (sample.events === 0) return { clock: null, parts: [], notes: ['The sample has no events.'] };
  const byOrder = (reason: string, parts: Span[]): Axis => ({
    clock: null,
    parts,
    notes: [`${reason}, so event order was used and the event rate was not checked.`],
  });
  const tubes = tubesOf(sample);
  if (tubes.length > 0) return byOrder(`The sample joins ${tubes.length} tubes, each judged alone`, tubes);
  const parts: Span[] = [[0, sample.events]];
  let fault: string | undefined;
  const high = timeWordsOf(sample.channels)?.high;
  const clocks = sample.channels.filter((channel) => channel !== high && channelRole(channel) === 'time');
  for (const { name } of clocks) {
    const found = clockOf(sample, name);
    if (typeof found !== 'string') return { ...found, parts };
    fault ??= found;
  }
  return byOrder(fault ?? 'There is no Time channel', parts);
}
