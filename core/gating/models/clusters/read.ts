// A sample's events as a mixture sees them.
import { type Dimension, OWN_MATRIX, UNCOMPENSATED } from '../../../cytometry/dimension.ts';
import { readAll } from '../../../cytometry/readings.ts';
import { findChannel, type Sample } from '../../../cytometry/sample.ts';
import { transformOf } from '../../../cytometry/scales/transform.ts';
import type { Warn } from '../../../errors.ts';
import {
  indicesWhere,
  openWindow,
  pickLimited,
  type LimitedPoints,
} from '../../../learn/solvers/mixture/observations.ts';
import { counted, listed } from '../../../words.ts';
import { matchChannel, type Matching } from '../../match-channels.ts';
import { type ClusterChannel, titleOf } from './model.ts';

/** No measurement is this large, and its square would swamp every sum. */
const ABSURD = 1e30;

export function dimensionOf({ name, scale }: Pick<ClusterChannel, 'name' | 'scale'>): Dimension {
  // A logarithm has no place for zero and below, so those go to the foot of the axis.
  return {
    source: name,
    compensation: OWN_MATRIX,
    ...(scale && { scale }),
    ...(scale?.kind === 'log' && { bounds: [0, null] }),
  };
}

export function onScale({ scale }: Pick<ClusterChannel, 'scale'>, intensity: number): number {
  const place = scale ? transformOf(scale).toAxis(intensity) : intensity;
  return scale?.kind === 'log' ? Math.max(0, place) : place;
}

export function offScale({ scale }: Pick<ClusterChannel, 'scale'>, place: number): number {
  return scale ? transformOf(scale).toIntensity(place) : place;
}

/** What the detector itself gave. A dye that was unmixed from many has none. */
export function detected(sample: Sample, name: string): Float64Array | null {
  return findChannel(sample.channels, name) < 0
    ? null
    : readAll(sample, { source: name, compensation: UNCOMPENSATED });
}

/** Marks the events at the limits. Compensation moves a pile off its axis, so there each keeps its own value as its bound. */
function markCensored(sample: Sample, channel: ClusterChannel, values: Float64Array): Int8Array | null {
  const [low, high] = channel.censor;
  const stored = low === null && high === null ? null : detected(sample, channel.name);
  if (!stored) return null;
  const compensated = sample.spillover
    ? readAll(sample, { source: channel.name, compensation: OWN_MATRIX })
    : stored;
  const lowest = low ?? -Infinity;
  const highest = high ?? Infinity;
  const [foot, top] = [low, high].map((limit) => onScale(channel, limit ?? 0));
  const sides = new Int8Array(values.length);
  for (let event = 0; event < values.length; event++) {
    if (stored[event] <= lowest) sides[event] = -1;
    else if (stored[event] >= highest) sides[event] = 1;
    if (sides[event] !== 0 && compensated[event] === stored[event])
      values[event] = sides[event] < 0 ? foot : top;
  }
  return sides;
}

export interface Reading {
  limited: LimitedPoints;
  /** The points' places in the sample. */
  events: Uint32Array;
}

/** Of the `wanted` events, or of all, those that have a value on every channel. The window is left open. */
export function readLimited(
  sample: Sample,
  channels: readonly ClusterChannel[],
  {
    wanted,
    matching = 'markers',
    warn,
  }: { wanted?: (event: number) => boolean; matching?: Matching; warn: Warn },
): Reading {
  const own = channels.map((channel) => ({
    ...channel,
    name: matchChannel(sample.channels, channel.name, channel.marker, matching, warn),
  }));
  const points = own.map((channel) => readAll(sample, dimensionOf(channel)));
  const sides = own.map((channel, index) => markCensored(sample, channel, points[index]));

  const lacking = new Uint8Array(sample.events);
  const gapped = own.filter((_, index) => {
    const column = points[index];
    let found = false;
    for (let event = 0; event < column.length; event++) {
      if (Math.abs(column[event]) < ABSURD || wanted?.(event) === false) continue;
      lacking[event] = 1;
      found = true;
    }
    return found;
  });
  if (gapped.length > 0) {
    const count = lacking.reduce((total, flag) => total + flag, 0);
    warn(
      `No cluster was given to ${counted(count, 'event')} without a value on ${listed(gapped.map(titleOf))}.`,
    );
  }
  const events = indicesWhere(sample.events, (event) => lacking[event] === 0 && wanted?.(event) !== false);
  return { limited: pickLimited({ points, sides, ...openWindow(own.length) }, events), events };
}
