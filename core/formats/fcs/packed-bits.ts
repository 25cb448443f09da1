// Integers that are packed without regard to bytes. The standard does not say which of their bits comes first.
import { range, sum } from 'd3-array';
import type { Warn } from '../../errors.ts';
import type { StoredChannel } from './channels.ts';
import type { Keywords } from './keywords.ts';

/** The order of the bits is judged from so many events, and needs a tenth of them. */
export const PROBE_EVENTS = 2000;
const TOP_BITS = 4;
/** In bits for each channel. Values that are read in the wrong order have their noisiest bits on top. */
const CLEAR_LEAD = 0.25;

export function bytesOf({ width }: StoredChannel): number {
  return Math.ceil(width / 8);
}

/** Widens packed values into little-endian ones of whole bytes. */
export function unpack(
  packed: Uint8Array,
  channels: StoredChannel[],
  events: number,
  lowBitFirst: boolean,
): Uint8Array {
  const bytes = new Uint8Array(events * sum(channels, bytesOf));
  for (let event = 0, from = 0, to = 0; event < events; event++) {
    for (const channel of channels) {
      for (let step = 0; step < channel.width; step++, from++) {
        const bit = (packed[from >>> 3] >> (lowBitFirst ? from & 7 : 7 - (from & 7))) & 1;
        const place = lowBitFirst ? step : channel.width - 1 - step;
        bytes[to + (place >> 3)] |= bit << (place & 7);
      }
      to += bytesOf(channel);
    }
  }
  return bytes;
}

/** The mean entropy of the channels' highest bits. */
function disorderOf(
  packed: Uint8Array,
  channels: StoredChannel[],
  events: number,
  lowBitFirst: boolean,
): number {
  const bytes = unpack(packed, channels, events, lowBitFirst);
  const counts = channels.map(() => new Uint32Array(2 ** TOP_BITS));
  for (let event = 0, at = 0; event < events; event++)
    channels.forEach((channel, index) => {
      const value = sum(range(bytesOf(channel)), (place) => bytes[at + place] * 256 ** place);
      counts[index][Math.floor(value / 2 ** Math.max(0, channel.width - TOP_BITS))]++;
      at += bytesOf(channel);
    });
  return (
    sum(counts, (own) =>
      sum(own, (count) => (count > 0 ? (count / events) * Math.log2(events / count) : 0)),
    ) / channels.length
  );
}

/** FlowJo packs the lowest bit first, whatever $BYTEORD says. For other writers the first `events` decide, or else $BYTEORD. */
export function isLowBitFirst(
  keywords: Keywords,
  channels: StoredChannel[],
  { packed, events }: { packed: Uint8Array; events: number },
  isLittleEndian: boolean,
  warn: Warn,
): boolean {
  if (['CREATOR', '$SYS'].some((name) => /flowjo/i.test(keywords.get(name) ?? ''))) return true;
  const lead = disorderOf(packed, channels, events, false) - disorderOf(packed, channels, events, true);
  if (events >= PROBE_EVENTS / 10 && Math.abs(lead) > CLEAR_LEAD) return lead > 0;
  warn(
    'The values are packed, and the order of their bits cannot be told. That of $BYTEORD was taken. Check that the plots look right.',
  );
  return isLittleEndian;
}
