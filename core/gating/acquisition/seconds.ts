import { requireChannel, type Sample } from '../../cytometry/sample.ts';
import { secondsPerTick } from '../../formats/fcs/read.ts';
import type { Clock } from './axis.ts';

const DAY = 86_400;
/** The times of day are whole seconds, and may leave out an appended part or take in a wait. */
const SLACK_SECONDS = 2;
const SLACK_FACTOR = 5;

function secondOfDay(text = ''): number {
  const parts = /^\s*(\d+):(\d+):(\d+)/.exec(text);
  return parts ? 3600 * Number(parts[1]) + 60 * Number(parts[2]) + Number(parts[3]) : NaN;
}

/** The seconds in a unit of the axis, unless the file gives none or its own times of day contradict it. */
export function secondsOf(
  sample: Sample,
  { channel, times }: Clock,
): { perUnit: number | null; notes: string[] } {
  const { keywords, channels } = sample;
  const { gain, amplifier } = channels[requireChannel(channels, channel)];
  const step = secondsPerTick(keywords);
  if (step === null || amplifier)
    return { perUnit: null, notes: ['The file gives no usable $TIMESTEP, so time is in ticks.'] };
  const byTicks = (times.at(-1)! - times[0]) * step * gain;
  const byDay = (secondOfDay(keywords.get('$ETIM')) - secondOfDay(keywords.get('$BTIM')) + DAY) % DAY;
  const disagree = byTicks > (byDay + SLACK_SECONDS) * SLACK_FACTOR || byTicks < (byDay - 1) / SLACK_FACTOR;
  // Equal times of day are a placeholder.
  if (!(byDay > 0 && disagree)) return { perUnit: step * gain, notes: [] };
  const note = `$TIMESTEP makes the run last ${Number(byTicks.toPrecision(3))} s, but its start and end are ${byDay} s apart, so time is in ticks.`;
  return { perUnit: null, notes: [note] };
}
