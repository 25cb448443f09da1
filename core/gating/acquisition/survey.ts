// A sample as binned series, ready for any method.
import { channelsFor, isWidth } from '../../cytometry/channel-role.ts';
import type { Channel, Sample } from '../../cytometry/sample.ts';
import type { Column } from '../../kernels/native.ts';
import type { Run } from '../../learn/method.ts';
import { evenlySpaced, seededRandom } from '../../math/random.ts';
import { listed } from '../../words.ts';
import { axisOf, type Clock } from './axis.ts';
import { type Bins, binsOf } from './bins.ts';
import { rateOf, type Rate } from './rate.ts';
import { type Signal, signalOf } from './signals.ts';

const FEWEST_EVENTS = 1000;
const COUNTER_PROBES = 100;

/** What was acquired in one go. */
export interface Part {
  bins: Bins;
  pauses: Rate['pauses'];
  /** One for each channel of the survey. */
  signals: Signal[];
  /** Null if there is too little to judge. */
  run: Run | null;
}

export interface Survey {
  clock: Clock | null;
  /** The detectors that are followed. */
  channels: string[];
  parts: Part[];
  notes: string[];
}

/** A counter or a second clock under a name that does not say so. */
function alwaysRises(column: Column): boolean {
  const places = evenlySpaced(column.length, COUNTER_PROBES);
  return (
    places.length === COUNTER_PROBES &&
    places.every((place, k) => k === 0 || column[place] > column[places[k - 1]])
  );
}

/** A pulse's width follows the speed of the stream, and strays in runs whose areas and heights are sound. */
function isFollowed(channel: Channel, column: Column): boolean {
  return !isWidth(channel.name) && !alwaysRises(column);
}

export function surveyOf(sample: Sample, seed: number): Survey {
  const { clock, parts: spans, notes } = axisOf(sample);
  const measured = channelsFor('quality', sample.channels);
  const followed = sample.channels.flatMap((channel, index) =>
    measured.includes(channel) && isFollowed(channel, sample.columns[index])
      ? [{ channel, column: sample.columns[index] }]
      : [],
  );
  const random = seededRandom(seed);
  const parts = spans.map((span): Part => {
    const bins = binsOf(span, clock, random);
    const signals = followed.map(({ channel, column }) => signalOf(column, channel, bins));
    const isEnough = span[1] - span[0] >= FEWEST_EVENTS;
    if (!isEnough) notes.push(`${span[1] - span[0]} events are too few to judge: it takes ${FEWEST_EVENTS}.`);
    const rate = clock && isEnough ? rateOf(clock, bins) : null;
    const run = { rate: rate?.series ?? null, signals: signals.flatMap(({ series }) => series) };
    return {
      bins,
      pauses: rate?.pauses ?? [],
      signals,
      run: isEnough && (rate || signals.length > 0) ? run : null,
    };
  });

  const channels = followed.map(({ channel }) => channel.name);
  if (channels.length === 0) notes.push('No channel describes the cells, so no signal was checked.');
  const piled = channels.filter((_, k) => parts.some(({ run, signals }) => run && signals[k].isPiled));
  if (piled.length > 0)
    notes.push(`Most events are piled at a limit of ${listed(piled, 6)}, where a change may not show.`);
  const pauses = parts.flatMap((part) => part.pauses).filter((pause) => pause !== undefined).length;
  if (pauses > 0)
    notes.push(
      `The events paused ${pauses === 1 ? 'once' : `${pauses} times`}. A pause alone makes no event suspect.`,
    );
  return { clock, channels, parts, notes };
}
