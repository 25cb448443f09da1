import { bisectLeft, bisectRight } from 'd3-array';
import { InputError } from '../../errors.ts';
import { gather } from '../../kernels/columns.ts';
import { joined } from '../../learn/points.ts';
import { evenlySpaced } from '../../math/random.ts';
import { clamp, finiteInOrder, sortedQuantile } from '../../math/vector.ts';
import { channelRole, isDye } from '../channel-role.ts';
import { isIdentity } from '../compensation.ts';
import { OWN_MATRIX, UNCOMPENSATED } from '../dimension.ts';
import { readAll } from '../readings.ts';
import { findChannel, scaledRange, type Channel, type Sample } from '../sample.ts';
import { arcsinhScale, type Scale } from './scale.ts';
import { transformOf } from './transform.ts';

export interface ChosenScale {
  scale: Scale;
  /** Says so where an estimate had to be bounded. */
  note?: string;
}

/** What a file's marker channels hold: intensities, ion counts, or positions on some display scale. */
type ValueKind = 'intensities' | 'counts' | 'transformed';

/** What the choice needs to know of a channel's values. */
interface Profile {
  least: number;
  /** The 0.1st and 99.9th percentiles. */
  low: number;
  high: number;
  /** The 5th percentile of the negative values, or 0. */
  negative: number;
  zeroShare: number;
  /** How far from `low` to `high` the median event that is off the floor lies. */
  middle: number;
}

const PROBE_EVENTS = 20_000;
const NEGATIVE_ROOM = 0.06;
const MASS_COFACTOR = 5;
/** Unscaled intensities crowd the foot of a linear axis. Scaled ones spread over it. */
const CROWDED = 0.06;
/** No display scale in decades or arcsinh units goes higher. */
const SMALL_SCALE_TOP = 16;
const METAL_TAG = /[A-Z][a-z]?\d{2,3}\)?D[id]$/;

function intensitiesOf(sample: Sample, { name }: Channel): Float64Array {
  try {
    return readAll(sample, { source: name, compensation: OWN_MATRIX });
  } catch (error) {
    // A matrix that cannot be applied is reported when it is used. It should not cost the user an axis.
    if (!(error instanceof InputError)) throw error;
    return readAll(sample, { source: name, compensation: UNCOMPENSATED });
  }
}

function profileOf(intensities: Float64Array): Profile {
  const values = finiteInOrder(intensities);
  const quantile = (of: Float64Array, fraction: number): number => sortedQuantile(of, fraction) || 0;
  const [least, low, high] = [0, 0.001, 0.999].map((fraction) => quantile(values, fraction));
  const negatives = values.subarray(0, bisectLeft(values, 0));
  const offFloor = values.subarray(bisectRight(values, least));
  return {
    least,
    low,
    high,
    negative: quantile(negatives, 0.05),
    zeroShare: (bisectRight(values, 0) - negatives.length) / values.length,
    middle: (quantile(offFloor, 0.5) - low) / (high - low),
  };
}

/** Decided for the whole file, since one channel alone can be all bright or all blank. */
function valueKind(sample: Sample, profiles: Profile[]): ValueKind {
  const isLinearMarker = (channel: Channel): boolean => isDye(channel) && !channel.amplifier;
  const channels = sample.channels.filter(isLinearMarker);
  const markers = profiles.filter((_, index) => isLinearMarker(sample.channels[index]));
  const share = (test: (profile: Profile) => boolean): number => markers.filter(test).length / markers.length;
  const instrument = sample.keywords.get('$CYT');
  const isSmall = markers.every(({ high }) => high <= SMALL_SCALE_TOP);
  // flowCore keeps the instrument's keywords when it writes transformed values, and marks them so.
  const wasTransformed = sample.keywords.get('TRANSFORMATION') === 'custom';
  if (isSmall && (!instrument || wasTransformed)) return 'transformed';

  if (/cytof(?!l)|helios|dvs/i.test(instrument ?? '') || channels.some(({ name }) => METAL_TAG.test(name)))
    return 'counts';
  if (share(({ middle }) => middle < CROWDED) >= 1 / 3) {
    return share(({ least, zeroShare }) => least >= -1 && zeroShare > 0.2) > 0.5 && !instrument
      ? 'counts'
      : 'intensities';
  }
  const isDigital = channels.some(({ storage, range }) => storage === 'float' || range > 4096);
  return (instrument || sample.spillover) && isDigital && !wasTransformed ? 'intensities' : 'transformed';
}

function linearScale(channel: Channel, { low, high }: Profile): Scale {
  const range = scaledRange(channel);
  // A 24-bit detector's events often sit in the lowest few percent of its range.
  const T = high > range || (high > 0 && high < range / 4) ? high * 1.1 : range;
  return { kind: 'linear', T, A: clamp(-low, 0, T / 4) };
}

/** Parks, Roederer and Moore's rule: make the linear part just wide enough for the negative values. */
function logicleScale(channel: Channel, { low, high, negative }: Profile): ChosenScale {
  const T = Math.min(1e30, Math.max(scaledRange(channel), high));
  const M = Math.max(4.5, 4.5 + Math.log10(T / 2 ** 18));
  const estimate = negative < 0 ? (M - Math.log10(T / -negative)) / 2 : 0.5;
  // Below a quarter of a decade, noise around zero splits into two false peaks.
  const W = clamp(estimate, 0.25, M / 2);
  const bare = { kind: 'logicle', T, W, M, A: 0 } as const;
  // Room below, so that a negative population does not lie against the edge.
  const lacking = (NEGATIVE_ROOM - transformOf(bare).toAxis(Math.min(0, low))) * M;
  const scale: Scale = { ...bare, A: low < 0 ? clamp(lacking, 0, Math.min(0.7, M - 2 * W)) : 0 };
  if (estimate >= 0 && estimate <= M / 2) return { scale };
  return {
    scale,
    note: `The logicle width of ${channel.name} came to ${estimate.toFixed(2)} and was set to ${W}.`,
  };
}

function chooseScale(
  sample: Sample,
  channel: Channel,
  profile: Profile,
  kind: ValueKind,
  allPositive: boolean,
): ChosenScale {
  const { spillover } = sample;
  const isMixed = !!spillover && !isIdentity(spillover) && spillover.detectors.includes(channel.name);
  const T = Math.min(1e30, Math.max(scaledRange(channel), profile.high));
  const role = channelRole(channel);
  if (channel.amplifier) {
    if (isMixed) return logicleScale(channel, profile);
    return { scale: { kind: 'log', T: scaledRange(channel), M: channel.amplifier.decades } };
  }
  if (role === 'time' || role === 'bookkeeping') {
    return { scale: { kind: 'linear', T: profile.high > 0 ? profile.high * 1.01 : T, A: 0 } };
  }
  const wasLogarithmic = kind === 'intensities' && /log/i.test(channel.name);
  const isDecades = wasLogarithmic && profile.high <= SMALL_SCALE_TOP;
  if (kind === 'transformed' || isDecades || (!isDye(channel) && !wasLogarithmic)) {
    return { scale: linearScale(channel, profile) };
  }
  if (kind === 'counts') return { scale: arcsinhScale(MASS_COFACTOR, Math.max(T, 1e4), -MASS_COFACTOR / 2) };
  // A logarithmic amplifier's output, converted back to linear, has a floor of about 1 and a low top.
  if (!isMixed && profile.least >= 0.1 && (wasLogarithmic || (allPositive && T <= 2 ** 14))) {
    return { scale: { kind: 'log', T, M: Math.max(4, Math.ceil(Math.log10(T / profile.least) - 0.05)) } };
  }
  return logicleScale(channel, profile);
}

/** A sample cut down to an even spread of its events. */
export function thinned(sample: Sample, most = PROBE_EVENTS): Sample {
  const events = evenlySpaced(sample.events, most);
  return {
    ...sample,
    events: events.length,
    columns: sample.columns.map((column) => gather(column, events)),
  };
}

/** A scale for each channel of the first sample, chosen from its keywords and the values of them all. */
export function defaultScales(samples: readonly Sample[]): ChosenScale[] {
  const probes = samples.map((sample) =>
    thinned(sample, Math.max(2000, Math.floor(PROBE_EVENTS / samples.length))),
  );
  const [first] = probes;
  const profiles = first.channels.map(({ name }) => {
    const parts = probes.flatMap((probe) => {
      const index = findChannel(probe.channels, name);
      return index < 0 ? [] : [[intensitiesOf(probe, probe.channels[index])]];
    });
    return profileOf(joined(parts)[0]);
  });
  const kind = valueKind(first, profiles);
  const allPositive = first.channels.every(
    (channel, index) => !isDye(channel) || profiles[index].least >= 0.1,
  );
  return first.channels.map((channel, index) =>
    chooseScale(first, channel, profiles[index], kind, allPositive),
  );
}
