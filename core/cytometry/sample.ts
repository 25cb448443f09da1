import { InputError } from '../errors.ts';
import type { Amplifier, Column } from '../kernels/native.ts';
import { folded, listed, quoted } from '../words.ts';
import type { ChannelRole } from './channel-role.ts';
import type { Spillover } from './compensation.ts';
import { withoutMark } from './imputed.ts';

export interface Channel {
  /** The detector ($PnN), unique within the sample. */
  name: string;
  /** The marker ($PnS). */
  label: string | null;
  /** The top of the stored values ($PnR), or a stand-in taken from the events. */
  range: number;
  storage: 'integer' | 'float';
  /** Divides stored values, unless the channel has an amplifier. */
  gain: number;
  amplifier?: Amplifier;
  /** What the user, or the file's values, say that it is. It overrules what its names suggest. */
  role?: ChannelRole;
}

/** What is known of a sample without its events. */
export interface SampleInfo {
  name: string;
  events: number;
  channels: Channel[];
  /** By upper-case name. */
  keywords: ReadonlyMap<string, string>;
  /** The matrix that "the sample's own compensation" means. */
  spillover: Spillover | null;
  /** The user has switched compensation off, so the lack of a matrix needs no caution. */
  isCompensationOff?: boolean;
  /** The stored values are already compensated, and must never be again. */
  compensated: boolean;
  /** Every repair and assumption made in reading it. */
  warnings: string[];
}

export interface Sample extends SampleInfo {
  /** Values as stored, one column per channel. They are never changed. */
  columns: Column[];
}

type Named = Pick<Channel, 'name' | 'label'>;

/** "CD4 (FL1-H)", or the detector alone. */
export function channelTitle({ name, label }: Named): string {
  return label === null || folded(label) === folded(withoutMark(name)) ? name : `${label} (${name})`;
}

/** The channel with this detector name or, failing that, this marker, in any letter case. Else -1. */
export function findChannel(channels: readonly Named[], wanted: string): number {
  const exact = channels.findIndex(({ name }) => name === wanted);
  if (exact >= 0) return exact;
  const key = folded(wanted);
  const byName = channels.findIndex(({ name }) => folded(name) === key);
  if (byName >= 0) return byName;
  const byLabel = channels.filter(({ label }) => label !== null && folded(label) === key);
  if (byLabel.length > 1) {
    const names = listed(byLabel.map(({ name }) => name));
    throw new InputError(`${quoted(wanted)} is the marker of several channels. Name one of: ${names}.`);
  }
  return channels.indexOf(byLabel[0]);
}

export function requireChannel(channels: readonly Named[], wanted: string): number {
  const index = findChannel(channels, wanted);
  if (index < 0) throw missingChannel(channels, quoted(wanted));
  return index;
}

export function missingChannel(channels: readonly Named[], title: string): InputError {
  return new InputError(`the sample has no channel ${title}. It has: ${listed(channels.map(channelTitle))}.`);
}

/** The top of a channel's range in scale values. */
export function scaledRange({ range, gain, amplifier }: Channel): number {
  return amplifier ? amplifier.offset * 10 ** amplifier.decades : range / gain;
}

/** A round range that holds the values, for channels that state none. */
export function rangeOfValues(column: Column): number {
  let top = 1;
  for (const value of column) if (value > top && value < Infinity) top = value;
  return Math.min(Number.MAX_VALUE, 2 ** Math.ceil(Math.log2(top)));
}
