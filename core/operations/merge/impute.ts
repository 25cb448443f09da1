// The merged sample: every event of every tube, with a donor's value wherever it has none of its own.
import { greatest, max, sum } from 'd3-array';
import { channelRole } from '../../cytometry/channel-role.ts';
import { isIdentity } from '../../cytometry/compensation.ts';
import { imputedName } from '../../cytometry/imputed.ts';
import { type Channel, findChannel, type Sample } from '../../cytometry/sample.ts';
import { withValues } from '../../cytometry/values.ts';
import { sharedColumn } from '../../kernels/columns.ts';
import type { Column } from '../../kernels/native.ts';
import type { Donors } from '../../learn/methods/merge/donors.ts';
import type { Matcher } from '../../learn/methods/merge/matcher.ts';
import { sharedBy } from '../../learn/methods/merge/tubes.ts';
import { distinctNames } from '../../words.ts';
import { isShared } from './panel.ts';
import type { Plan } from './plan.ts';

/** Those of one channel, or of one acquisition. */
const PARTICULAR = /^[$@#]?P\d+|^\$(FIL|BTIM|ETIM|TOT|DFC|COMP$)/;

/** One channel of the result. */
export interface Output {
  name: string;
  label: string | null;
  /** Its place among the plan's features, or -1 for time. */
  feature: number;
  /** For each tube that measured it. */
  sources: (Channel | null)[];
}

export function outputsOf({ samples, features }: Plan): Output[] {
  const markers = features.flatMap(({ title, channels, dyes, readings }, feature) =>
    readings.map((tubes, index): Output => {
      const sources = channels.map((channel, tube) => (tubes.includes(tube) ? channel : null));
      const label = index === 0 ? title : `${title} ${dyes[tubes[0]]}`;
      if (!isShared({ channels: sources })) return { name: imputedName(label), label, feature, sources };
      const [first] = channels as Channel[];
      const isAlike = channels.every((channel) => channel!.name === first.name);
      return {
        name: isAlike ? first.name : title,
        label: isAlike && channelRole(first) === 'scatter' ? first.label : title,
        feature,
        sources,
      };
    }),
  );
  const clocks = samples.map(
    ({ channels }) => channels.find((channel) => channelRole(channel) === 'time') ?? null,
  );
  const all = [
    ...markers,
    ...(clocks.includes(null) ? [] : [{ name: clocks[0]!.name, label: null, feature: -1, sources: clocks }]),
  ];
  const names = distinctNames(['Tube', ...all.map(({ name }) => name)]).slice(1);
  // A number after the mark would hide it.
  return all.map((output, index) =>
    isShared({ channels: output.sources }) ? { ...output, name: names[index] } : output,
  );
}

/** Stored values are copied as they are, unless a matrix or a difference in gain makes them mean different things. */
function comparable({ samples }: Plan, outputs: readonly Output[]): readonly Sample[] {
  const amplified = (channel: Channel): string => JSON.stringify([channel.gain, channel.amplifier]);
  const isPlain =
    samples.every(({ spillover }) => !spillover || isIdentity(spillover)) &&
    outputs.every(
      ({ sources }) => new Set(sources.flatMap((channel) => (channel ? amplified(channel) : []))).size === 1,
    );
  return isPlain ? samples : samples.map((sample) => withValues(sample, 'compensated', { narrow: true }));
}

interface Offer extends Donors {
  /** The donor tube's values, by its points. */
  valueAt: { column: Column; events: Uint32Array | null };
  /** Distances on different numbers of channels are compared for each channel. */
  unit: number;
}

function fillFrom(offers: readonly Offer[], out: Column, recipients: Uint32Array | null): void {
  if (recipients) out.fill(NaN);
  for (let point = 0; point < offers[0].indices.length; point++) {
    let best = offers[0];
    for (let rival = 1; rival < offers.length; rival++)
      if (offers[rival].distances[point] * best.unit < best.distances[point] * offers[rival].unit)
        best = offers[rival];
    const donor = best.indices[point];
    out[recipients ? recipients[point] : point] =
      best.valueAt.column[best.valueAt.events ? best.valueAt.events[donor] : donor];
  }
}

/**
 * A marker that several other tubes have comes from the nearest donor in any of them or, with `fromLargest`, from the
 * tube with the most events (section 2.5). `displaced` counts the matches that had to go to another cluster.
 */
export function imputed(
  plan: Plan,
  matcher: Matcher,
  fromLargest: boolean,
): { sample: Sample; displaced: number } {
  const outputs = outputsOf(plan);
  const { tubes } = plan;
  const samples = comparable(plan, outputs);
  const events = sum(samples, (sample) => sample.events);
  const parts = outputs.map(({ name, label, sources }) => {
    const places = sources.map((source, tube) =>
      source ? findChannel(samples[tube].channels, source.name) : -1,
    );
    const channels = places.flatMap((place, tube) => samples[tube].channels[place] ?? []);
    const measured = places.map((place, tube): Column | undefined => samples[tube].columns[place]);
    const storage = channels.every((channel) => channel.storage === 'integer') ? 'integer' : 'float';
    return {
      channel: {
        ...channels[0],
        name,
        label,
        storage,
        range: max(channels, ({ range }) => range)!,
      } satisfies Channel,
      column: sharedColumn(
        events,
        measured.some((column) => column instanceof Float64Array) ? 'double' : 'single',
      ),
      measured,
    };
  });

  const numbers = sharedColumn(events, 'single');
  let [first, displaced] = [0, 0];
  samples.forEach((sample, tube) => {
    const found = new Map<number, Donors>();
    for (const { column, measured } of parts) {
      const out = column.subarray(first, first + sample.events);
      const givers = [...measured.keys()].filter((other) => measured[other]);
      const offerOf = (donor: number): Offer => ({
        ...(found.get(donor) ?? found.set(donor, matcher.donors(tube, donor)).get(donor)!),
        valueAt: { column: measured[donor]!, events: tubes[donor].events },
        unit: Math.sqrt(sharedBy([tubes[tube], tubes[donor]]).length),
      });
      if (measured[tube]) out.set(measured[tube]);
      else
        fillFrom(
          (fromLargest ? [greatest(givers, (other) => samples[other].events)!] : givers).map(offerOf),
          out,
          tubes[tube].events,
        );
    }
    displaced += sum(found.values(), (donors) => donors.displaced);
    numbers.fill(tube + 1, first, (first += sample.events));
  });

  const agreed = [...samples[0].keywords].filter(
    ([name, value]) =>
      !PARTICULAR.test(name) && samples.every(({ keywords }) => keywords.get(name) === value),
  );
  const tube: Channel = { name: 'Tube', label: null, range: samples.length + 1, storage: 'integer', gain: 1 };
  const sample: Sample = {
    name: 'merged',
    events,
    channels: [...parts.map(({ channel }) => channel), tube],
    columns: [...parts.map(({ column }) => column), numbers],
    keywords: new Map([...agreed, ['$ORIGINALITY', 'DataModified']]),
    spillover: null,
    compensated: samples.some(({ compensated }) => compensated),
    warnings: [],
  };
  return { sample, displaced };
}
