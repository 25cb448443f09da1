import * as z from 'zod';
import { channelsFor, isDye, type ChannelUse } from '../cytometry/channel-role.ts';
import { isIdentity } from '../cytometry/compensation.ts';
import { channelsOf, dimensionSchema, OWN_MATRIX, type Dimension } from '../cytometry/dimension.ts';
import { dimensionsOf, modelOf } from '../cytometry/gates/kinds.ts';
import { readAll, type Matrices } from '../cytometry/readings.ts';
import { findChannel, requireChannel, type Sample } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import { transformOf } from '../cytometry/scales/transform.ts';
import { unmixedChannels, withValues } from '../cytometry/values.ts';
import { about, InputError, REMEDIES, type Warn } from '../errors.ts';
import { summarise } from '../kernels/columns.ts';
import { kernels } from '../kernels/native.ts';
import type { Points } from '../learn/method.ts';
import { countOf, joined, pick } from '../learn/points.ts';
import { folded } from '../words.ts';
import type { GatedSample } from './gated-sample.ts';
import { matchChannel, type Matching } from './match-channels.ts';
import { leftOutBy } from './time-gate.ts';

/** From the 1st to the 99th percentile of a normal distribution, in standard deviations. */
const NORMAL_SPAN = 4.653;
/** Instruments and earlier software leave strays far off the scale, which would drag a boundary. */
const MAX_SPREADS = 12;

/** A dimension that a model reads, and how it is brought to the references' centre and spread. */
export const featureSchema = z.object({
  dimension: dimensionSchema,
  /** The marker that the references had on the channel. */
  marker: z.string().nullable(),
  /** The references were compensated on this channel, by their own matrices. */
  compensated: z.boolean(),
  centre: z.number(),
  spread: z.number().positive(),
});
export type Feature = z.infer<typeof featureSchema>;

/** The events that have a value on every feature. */
export interface Readings {
  points: Points;
  /** Their places in the sample, or null if they are all there. */
  events: Uint32Array | null;
}

export function isCompensated({ spillover, compensated, channels }: Sample, source: string): boolean {
  if (compensated) return true;
  const index = findChannel(channels, source);
  return (
    !!spillover &&
    !isIdentity(spillover) &&
    spillover.detectors.some((name) => findChannel(channels, name) === index)
  );
}

/** The reason to review a sample that has no matrix, if the references were `compensated`. */
export function compensationReasons(sample: Sample, compensated: boolean): string[] {
  const lacksMatrix = compensated && !sample.channels.some(({ name }) => isCompensated(sample, name));
  return lacksMatrix ? ['not compensated, though the references were'] : [];
}

type TrainingSample = Pick<GatedSample, 'sample' | 'tree'>;
type UnscaledFeature = Omit<Feature, 'centre' | 'spread'>;

function wantedDimensions(
  references: readonly TrainingSample[],
  use: ChannelUse,
  channels?: readonly string[],
): Dimension[] {
  const [{ sample }] = references;
  const shapes = references
    .flatMap(({ tree }) => tree?.gates ?? [])
    .map(({ shape }) => shape)
    .filter((shape) => !leftOutBy(shape));
  const gated = shapes.flatMap(dimensionsOf);
  const own = (source: string): Dimension =>
    gated.find((dimension) => folded(channelsOf(dimension).join()) === folded(source)) ?? {
      source,
      compensation: OWN_MATRIX,
    };
  const present = sample.spillover ? unmixedChannels(sample, sample.spillover) : sample.channels;
  if (channels) {
    return channels.map((wanted) =>
      own(present[about(sample.name, () => requireChannel(present, wanted))].name),
    );
  }
  // A modelled gate may rest on any channel.
  const isAllDrawn = gated.length > 0 && shapes.every((shape) => modelOf(shape) === null);
  return isAllDrawn ? gated : [...channelsFor(use, present).map(({ name }) => own(name)), ...gated];
}

function readRaw(
  sample: Sample,
  features: readonly UnscaledFeature[],
  matrices: Matrices,
  matching: Matching,
  warn: Warn,
): Float64Array[] {
  return features.map(({ dimension, marker }) => {
    const { source } = dimension;
    const matched =
      typeof source === 'string' ? matchChannel(sample.channels, source, marker, matching, warn) : source;
    return readAll(sample, { ...dimension, source: matched }, matrices);
  });
}

/** The channels that the gates use, or else those that suit the `use`, each on a scale that suits it. */
export function draftFeatures(
  references: readonly TrainingSample[],
  channels?: readonly string[],
  use: ChannelUse = 'learning',
): UnscaledFeature[] {
  const samples = references.map(({ sample }) => sample);
  // Dyes that a matrix unmixes have no stored channel to choose a scale from.
  const isUnmixed = samples.some(
    ({ spillover }) => spillover && spillover.fluorochromes.length < spillover.detectors.length,
  );
  const probes = isUnmixed ? samples.map((sample) => withValues(thinned(sample), 'compensated')) : samples;
  const [first] = probes;
  const scales = defaultScales(probes);
  const distinct = Map.groupBy(wantedDimensions(references, use, channels), ({ source, compensation }) =>
    JSON.stringify([source, compensation]),
  );
  if (distinct.size === 0) throw new InputError(`no channel describes cells. ${REMEDIES.chooseChannels}.`);

  return [...distinct.values()].map(([dimension]) => {
    const { source } = dimension;
    const index = typeof source === 'string' ? findChannel(first.channels, source) : -1;
    const scale = dimension.scale ?? scales[index]?.scale;
    const channel = first.channels[index];
    return {
      // A logarithm has no place for zero and below, so those go to the foot of the axis.
      dimension: {
        ...dimension,
        ...(scale && { scale }),
        ...(scale?.kind === 'log' && !dimension.bounds && { bounds: [0, null] as [number, null] }),
      },
      marker: channel && isDye(channel) ? channel.label : null,
      compensated:
        dimension.compensation === OWN_MATRIX &&
        !!channel &&
        samples.every((sample) => !sample.compensated && isCompensated(sample, channel.name)),
    };
  });
}

export function chooseFeatures(
  references: readonly TrainingSample[],
  matrices: Matrices,
  matching: Matching,
  channels?: readonly string[],
  unscaled = false,
  use?: ChannelUse,
): Feature[] {
  const drafts = draftFeatures(references, channels, use).map(({ dimension, ...rest }) => ({
    dimension: unscaled ? { source: dimension.source, compensation: dimension.compensation } : dimension,
    ...rest,
  }));
  const pooled = joined(
    references.map(({ sample }) =>
      about(sample.name, () => readRaw(thinned(sample, 100_000), drafts, matrices, matching, () => {})),
    ),
  );
  return drafts.map((draft, index) => {
    const {
      quantiles: [low, centre, high],
      deviation,
    } = summarise(pooled[index].filter(Number.isFinite), [0.01, 0.5, 0.99]);
    // A marker that under one percent of cells carry has all its spread in the tail.
    return {
      ...draft,
      centre: centre || 0,
      spread: Math.max((high - low) / NORMAL_SPAN, deviation / MAX_SPREADS) || 1,
    };
  });
}

/** The marker, or else the channel. */
export function featureTitle({ marker, dimension }: Pick<Feature, 'marker' | 'dimension'>): string {
  return marker ?? channelsOf(dimension).join('/');
}

/** In the units of a plot's labels. */
export function intensityAt({ dimension: { scale }, centre, spread }: Feature, value: number): number {
  return scale ? transformOf(scale).toIntensity(centre + spread * value) : centre + spread * value;
}

export function readFeatures(
  sample: Sample,
  features: readonly Feature[],
  matrices: Matrices,
  matching: Matching,
  warn: Warn,
): Readings {
  const points = readRaw(sample, features, matrices, matching, warn);
  points.forEach((column, index) => {
    kernels.scaleLinear(column, features[index].spread + features[index].centre, -features[index].centre);
    kernels.clamp(column, -MAX_SPREADS, MAX_SPREADS);
  });
  const gapped = points.filter((column) => column.includes(NaN));
  if (gapped.length === 0) return { points, events: null };
  const events = Uint32Array.from({ length: countOf(points) }, (_, event) => event).filter((event) =>
    gapped.every((column) => !Number.isNaN(column[event])),
  );
  return { points: pick(points, events), events };
}
