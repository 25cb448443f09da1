import { sum } from 'd3-array';
import { InputError, REMEDIES, type Warn } from '../../errors.ts';
import { sharedColumn } from '../../kernels/columns.ts';
import { kernels, type Column } from '../../kernels/native.ts';
import { counted, grouped, listed, quoted } from '../../words.ts';
import type { ByteSource } from '../byte-source.ts';
import type { StoredChannel } from './channels.ts';
import { placeEvents, refuseConvertedText, salvageEvents } from './data-segment.ts';
import type { Dataset } from './datasets.ts';
import { bytesOf, isLowBitFirst, PROBE_EVENTS, unpack } from './packed-bits.ts';
import { required } from './keywords.ts';

const CHUNK_BYTES = 4 << 20;
const MAX_EVENTS = 500e6;
const MAX_VALUES = 4e9;

export interface Repairs {
  /** Reads the complete events of a file whose DATA does not match its $TOT. */
  recover?: boolean;
  /** False keeps the bits of integers above $PnR, for writers that understate the range. */
  mask?: boolean;
}

/** $BYTEORD, counted from 0. */
function byteOrder({ keywords }: Dataset): number[] {
  const text = required(keywords, '$BYTEORD');
  const order = text.split(',').map((place) => Number(place) - 1);
  if (order.length > 8 || !order.every((_, place) => order.includes(place))) {
    throw new InputError(`$BYTEORD is ${quoted(text)}, which is no order of bytes.`);
  }
  return order;
}

function bytePlaces(order: number[], bytes: number): number[] {
  const rising = Array.from({ length: bytes }, (_, place) => place);
  if (order.every((place, index) => place === index)) return rising;
  if (order.every((place, index) => place === order.length - 1 - index)) return rising.toReversed();
  if (bytes <= order.length) return order.filter((place) => place < bytes);
  throw new InputError(`$BYTEORD orders ${order.length} bytes, which says nothing of values of ${bytes}.`);
}

function keptBits({ range, width }: StoredChannel, mask: boolean): number {
  if (!mask || Number.isNaN(range)) return width;
  let bits = 1;
  while (bits < width && 2 ** bits < range) bits++;
  return bits;
}

function withCounts(channels: readonly { name: string }[], counts: readonly number[]): string[] {
  return channels.flatMap(({ name }, index) =>
    counts[index] > 0 ? `${name} (${counted(counts[index], 'value')})` : [],
  );
}

export const NOT_FINITE = 'Values that are not finite';

/** `counts` has the number of such values in each channel. */
export function reportNotFinite(
  channels: readonly { name: string }[],
  counts: readonly number[],
  warn: Warn,
): void {
  const affected = withCounts(channels, counts);
  if (affected.length > 0)
    warn(`${NOT_FINITE} (NaN or infinite) lie outside every gate on their channel: ${listed(affected)}.`);
}

function reportIrregular(channels: StoredChannel[], columns: Column[], counts: number[], warn: Warn): void {
  const countsIn = (storage: StoredChannel['storage']): number[] =>
    counts.map((count, index) => (channels[index].storage === storage ? count : 0));
  const masked = withCounts(channels, countsIn('integer'));
  if (masked.length > 0) warn(`Bits above $PnR were masked in ${listed(masked)}. ${REMEDIES.keepBits}.`);
  reportNotFinite(channels, countsIn('float'), warn);
  channels.forEach(({ name, type, width }, index) => {
    if (type === 'I' && width > 53 && columns[index].some((value) => value > Number.MAX_SAFE_INTEGER)) {
      warn(`${name} holds integers above 2^53, which were rounded.`);
    }
  });
}

export function readBinaryEvents(
  source: ByteSource,
  dataset: Dataset,
  channels: StoredChannel[],
  { recover = false, mask = true }: Repairs,
  warn: Warn,
): Column[] {
  const order = byteOrder(dataset);
  refuseConvertedText(source, dataset, warn);
  const paddedBytes = sum(channels, bytesOf);
  const packedBytes = sum(channels, ({ width }) => width) / 8;
  const padded = placeEvents(dataset, source.size, paddedBytes);
  const packed = padded ? null : placeEvents(dataset, source.size, packedBytes);
  if (paddedBytes !== packedBytes) {
    if (!padded && !packed) {
      throw new InputError('$PnB is no multiple of 8, and DATA fits neither packed nor padded values.');
    }
    warn(
      `$PnB is no multiple of 8. By the length of DATA, values are ${packed ? 'packed' : 'padded to whole bytes'}.`,
    );
  }
  const { start, events, notes } =
    padded ?? packed ?? salvageEvents(dataset, source.size, paddedBytes, recover);
  if (events > MAX_EVENTS || events * channels.length > MAX_VALUES) {
    throw new InputError(
      `it has more than ${grouped(MAX_EVENTS)} events or ${grouped(MAX_VALUES)} values. Export it in parts.`,
    );
  }
  notes.forEach((note) => warn(note));

  const fields = channels.map((channel) => {
    const bits = keptBits(channel, mask);
    const isSingle = channel.type === 'F' || (channel.type === 'I' && bits <= 24);
    return {
      column: sharedColumn(events, isSingle ? 'single' : 'double'),
      float: channel.storage === 'float',
      bytePlaces: bytePlaces(packed ? [0] : order, bytesOf(channel)),
      keptBits: bits,
    };
  });
  const eventBytes = packed ? packedBytes : paddedBytes;
  const probed = Math.min(events, PROBE_EVENTS);
  const probe = (): Uint8Array => source.read(start, Math.ceil(probed * packedBytes));
  const lowBitFirst =
    packed !== null &&
    isLowBitFirst(dataset.keywords, channels, { packed: probe(), events: probed }, order[0] === 0, warn);
  // Eight packed events end on a whole byte.
  const step = 8 * Math.ceil(CHUNK_BYTES / paddedBytes / 8);
  let irregular = channels.map(() => 0);
  for (let first = 0; first < events; first += step) {
    const count = Math.min(step, events - first);
    const stored = source.read(start + first * eventBytes, Math.ceil(count * eventBytes));
    const found = kernels.decode(
      packed ? unpack(stored, channels, count, lowBitFirst) : stored,
      fields,
      first,
    );
    irregular = irregular.map((total, index) => total + found[index]);
  }
  const columns = fields.map(({ column }) => column);
  reportIrregular(channels, columns, irregular, warn);
  return columns;
}
