import { channelRole } from '../../cytometry/channel-role.ts';
import { type Channel, rangeOfValues, type Sample } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import type { ByteSource } from '../byte-source.ts';
import { readAsciiEvents } from './ascii-events.ts';
import { readBinaryEvents, type Repairs } from './binary-events.ts';
import { channelsOf } from './channels.ts';
import { datasetsOf } from './datasets.ts';
import { COMPENSATED_KEYWORD, decimal, type Keywords } from './keywords.ts';
import { spilloverOf } from './spillover.ts';

export interface FcsOptions extends Repairs {
  /** Counted from 1. */
  dataset?: number;
}

export interface FcsSample extends Sample {
  version: string;
  /** How many the file holds. */
  datasets: number;
}

/** The factor from a time channel's ticks to seconds, where the file gives one. */
export function secondsPerTick(keywords: Keywords): number | null {
  const step = decimal(keywords.get('$TIMESTEP'));
  return step > 0 && step < Infinity ? step : null;
}

function wasCompensated(keywords: Keywords, channels: Channel[]): boolean {
  return keywords.has(COMPENSATED_KEYWORD) || channels.some(({ name }) => /^(FJ)?Comp-/i.test(name));
}

export function readFcs(source: ByteSource, name: string, options: FcsOptions = {}): FcsSample {
  const all = datasetsOf(source);
  const dataset = all.at(options.dataset ?? 1);
  const { keywords, version, warnings } = dataset;
  const warn: Warn = (message) => warnings.push(message);

  const stored = channelsOf(keywords, warn);
  const columns = stored.some(({ type }) => type === 'A')
    ? readAsciiEvents(source, dataset, stored, options.recover ?? false, warn)
    : readBinaryEvents(source, dataset, stored, options, warn);
  const channels = stored.map(({ type: _type, width: _width, ...channel }, index) => ({
    ...channel,
    range: Number.isNaN(channel.range) ? rangeOfValues(columns[index]) : channel.range,
  }));

  const hasTime = channels.some((channel) => channelRole(channel) === 'time');
  if (hasTime && version !== '2.0' && secondsPerTick(keywords) === null) {
    warn('$TIMESTEP is missing or unusable, so time is in ticks of unknown length.');
  }
  const compensated = wasCompensated(keywords, channels);
  if (compensated) warn('The stored values are already compensated, and will not be compensated again.');
  const spillover = compensated ? null : spilloverOf(keywords, channels, warn);
  const events = columns[0].length;
  return {
    name,
    version,
    datasets: all.count,
    events,
    channels,
    columns,
    keywords,
    spillover,
    compensated,
    warnings,
  };
}
