// Which channels of the tubes hold the same thing. Tubes put different antibodies in one detector, so markers decide.
import { channelRole, channelsFor, isDye, scatterDirection } from '../../cytometry/channel-role.ts';
import { isImputed } from '../../cytometry/imputed.ts';
import { isIsotype, spellingKey, stainOf } from '../../cytometry/marker-names.ts';
import type { Channel, SampleInfo } from '../../cytometry/sample.ts';
import { unmixedChannels } from '../../cytometry/values.ts';
import { InputError, REMEDIES, type Warn } from '../../errors.ts';
import type { Matching } from '../../gating/match-channels.ts';
import { distinctNames, listed } from '../../words.ts';

const PULSE = /[ _-]([ahw])$/i;

export interface Marker {
  title: string;
  /** What a table of cell types calls it. */
  key: string;
  /** An isotype control is carried along, but says nothing of a cell's type. */
  isControl: boolean;
  /** For each tube, where it has one. */
  channels: (Channel | null)[];
  dyes: (string | null)[];
}

interface Entry extends Pick<Marker, 'title' | 'key' | 'isControl'> {
  channel: Channel;
  dye: string;
  /** Equal in the tubes that share it. */
  identity: string;
}

function scatterEntry(channel: Channel): Entry {
  const direction = scatterDirection(channel);
  const key = direction ? { forward: 'fsc', side: 'ssc' }[direction] : spellingKey(channel.name);
  return {
    channel,
    title: channel.name,
    key,
    isControl: false,
    dye: '',
    identity: spellingKey(channel.name),
  };
}

function stainEntry(channel: Channel, matching: Matching): Entry | null {
  const own = stainOf(channel.label ?? '');
  const detector = stainOf(channel.name);
  const title = own.marker || detector.marker || (matching === 'detectors' ? channel.name : '');
  const dye = own.dye ?? detector.dye ?? (detector.marker && !own.marker ? '' : channel.name);
  const key = spellingKey(title);
  return title ? { channel, title, key, isControl: isIsotype(title), dye, identity: key } : null;
}

/** Tells apart the channels of one tube that have one marker: its area and height, or two dyes. */
function distinguished(entries: readonly Entry[]): Entry[] {
  return entries.map((entry) => {
    const twins = entries.filter(({ identity }) => identity === entry.identity);
    const pulse = PULSE.exec(entry.channel.name)?.[1].toUpperCase() ?? '';
    const pulses = new Set(twins.map(({ channel }) => PULSE.exec(channel.name)?.[1].toUpperCase() ?? ''));
    const isByPulse = pulses.size === twins.length && !entry.isControl;
    const isPlain = !entry.isControl && (isByPulse && pulses.has('A') ? pulse === 'A' : twins[0] === entry);
    const suffix = isByPulse ? pulse : entry.dye || entry.channel.name;
    return isPlain
      ? entry
      : { ...entry, title: `${entry.title} ${suffix}`, identity: `${entry.identity} ${spellingKey(suffix)}` };
  });
}

function entriesOf(tube: SampleInfo, matching: Matching, warn: Warn): Entry[] {
  if (tube.channels.some(isImputed))
    throw new InputError(`${tube.name} has imputed channels already. Merge the original tubes instead.`);
  const present = tube.spillover ? unmixedChannels(tube, tube.spillover) : tube.channels;
  const channels = channelsFor('learning', present);
  const unused = present
    .filter((channel) => !channels.includes(channel) && (isDye(channel) || channelRole(channel) === 'image'))
    .map(({ name }) => name);
  if (unused.length > 0)
    warn(`${tube.name}: barcodes, empty channels and image features are not merged: ${listed(unused, 6)}.`);
  const entries = channels.map((channel) =>
    channelRole(channel) === 'scatter' ? scatterEntry(channel) : stainEntry(channel, matching),
  );
  const unnamed = channels.filter((_, index) => !entries[index]).map(({ name }) => name);
  if (unnamed.length > 0 && entries.every((entry) => !entry || channelRole(entry.channel) === 'scatter'))
    throw new InputError(
      `${tube.name} does not say which markers are in ${listed(unnamed)}. Name them, or ${REMEDIES.matchDetectors} if a detector holds the same in every tube.`,
    );
  if (unnamed.length > 0)
    warn(`${tube.name}: no marker is named in ${listed(unnamed)}, so that was left out.`);
  return distinguished(entries.filter((entry) => entry !== null));
}

/** Those that every tube has come first. */
export function panelOf(tubes: readonly SampleInfo[], matching: Matching, warn: Warn): Marker[] {
  const entries = tubes.map((tube) => entriesOf(tube, matching, warn));
  const markers = [...Map.groupBy(entries.flat(), ({ identity }) => identity)].map(
    ([identity, [first]]): Marker => {
      const own = entries.map((all) => all.find((entry) => entry.identity === identity));
      const { title, key, isControl } = first;
      return {
        title,
        key,
        isControl,
        channels: own.map((entry) => entry?.channel ?? null),
        dyes: own.map((entry) => entry?.dye ?? null),
      };
    },
  );
  if (!markers.some((marker) => isShared(marker) && !marker.isControl)) {
    const lists = tubes.map(
      ({ name }, tube) => `${name} has ${listed(entries[tube].map(({ title }) => title))}.`,
    );
    throw new InputError(
      `no channel is in every tube, so there is nothing to match events by. ${lists.join(' ')}`,
    );
  }
  const titles = distinctNames(markers.map(({ title }) => title));
  return markers
    .map((marker, index) => ({ ...marker, title: titles[index] }))
    .sort((a, b) => Number(isShared(b)) - Number(isShared(a)));
}

export function isShared({ channels }: Pick<Marker, 'channels'>): boolean {
  return !channels.includes(null);
}

export function tubesWith({ channels }: Pick<Marker, 'channels'>): number[] {
  return [...channels.keys()].filter((tube) => channels[tube]);
}
