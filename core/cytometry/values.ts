import { type Bitset, members } from '../kernels/bitset.ts';
import { gather, sharedColumn } from '../kernels/columns.ts';
import { evenlySpaced } from '../math/random.ts';
import type { Spillover } from './compensation.ts';
import { OWN_MATRIX, UNCOMPENSATED } from './dimension.ts';
import { readAll } from './readings.ts';
import { type Channel, findChannel, type Sample, scaledRange } from './sample.ts';

/** As stored; with gain and logarithmic amplifiers undone; or that and compensated. */
export const VALUE_KINDS = ['raw', 'scaled', 'compensated'] as const;
export type ValueKind = (typeof VALUE_KINDS)[number];

/** The channels after a matrix: in spectral unmixing, the dyes take the place of the detectors. */
export function unmixedChannels(
  { channels }: Pick<Sample, 'channels'>,
  { fluorochromes, detectors }: Spillover,
): Channel[] {
  const among = (names: string[]): Channel[] =>
    names.flatMap((name) => channels[findChannel(channels, name)] ?? []);
  const kept = among(fluorochromes);
  const mixed = among(detectors);
  const range = Math.max(1, ...mixed.map(scaledRange));
  const dyes = fluorochromes.filter((dye) => findChannel(channels, dye) < 0 && !detectors.includes(dye));
  return [
    ...channels.filter((channel) => kept.includes(channel) || !mixed.includes(channel)),
    ...dyes.map((name): Channel => ({ name, label: null, range, storage: 'float', gain: 1 })),
  ];
}

/** A sample that stores the given kind of values. With `narrow`, channels keep the precision that they had. */
export function withValues(sample: Sample, kind: ValueKind, { narrow = false } = {}): Sample {
  if (kind === 'raw') return sample;
  const spillover = kind === 'compensated' ? sample.spillover : null;
  const parts = (spillover ? unmixedChannels(sample, spillover) : sample.channels).map((channel) => {
    const { name, label } = channel;
    const wasDouble = sample.columns[sample.channels.indexOf(channel)] instanceof Float64Array;
    const column = sharedColumn(sample.events, narrow && !wasDouble ? 'single' : 'double');
    column.set(readAll(sample, { source: name, compensation: spillover ? OWN_MATRIX : UNCOMPENSATED }));
    return {
      column,
      channel: { name, label, range: scaledRange(channel), storage: 'float', gain: 1 } as const,
    };
  });
  return {
    ...sample,
    columns: parts.map(({ column }) => column),
    channels: parts.map(({ channel }) => channel),
    keywords: new Map([...sample.keywords, ['$ORIGINALITY', 'DataModified']]),
    ...(spillover && { spillover: null, compensated: true }),
  };
}

/** A sample of some of the events. */
export function subsetOf(sample: Sample, population: Bitset): Sample {
  const subset = eventsAt(sample, members(population));
  if (subset.events === sample.events) return subset;
  return { ...subset, keywords: new Map([...sample.keywords, ['$ORIGINALITY', 'DataModified']]) };
}

/** The same, of at most `most` of these events, taken evenly. */
export function eventsAt(sample: Sample, events: Uint32Array, most = Infinity): Sample {
  const taken =
    events.length > most ? evenlySpaced(events.length, most).map((place) => events[place]) : events;
  return { ...sample, events: taken.length, columns: sample.columns.map((column) => gather(column, taken)) };
}
