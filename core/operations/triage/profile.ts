// One sample, as the frequency of each population and its median on each channel.
import { channelRole } from '../../cytometry/channel-role.ts';
import { channelsOf } from '../../cytometry/dimension.ts';
import type { Gate } from '../../cytometry/gates/gate.ts';
import { dimensionsOf } from '../../cytometry/gates/kinds.ts';
import type { Sample } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { featureTitle, readFeatures, type Feature } from '../../gating/features.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import type { Matching } from '../../gating/match-channels.ts';
import { size } from '../../kernels/bitset.ts';
import { gather, medianOf, summarise } from '../../kernels/columns.ts';
import { countOf } from '../../learn/points.ts';
import { nearestTo } from '../../learn/solvers/k-means.ts';
import { counted, distinctNames } from '../../words.ts';
import { clusterNames, type Frame } from './frame.ts';

/** The median of fewer events is mostly chance. */
const LEAST_EVENTS = 5;

export interface CohortPopulation {
  /** A gate's own id, or a cluster's number from 0. Null is all events. */
  id: string | null;
  name: string;
  /** Unique in the cohort. */
  path: string;
}

export interface Measured extends CohortPopulation {
  /** Of its parent. NaN if that is empty, or the gate is on time. */
  share: number;
  /** On each channel, in units of the cohort's spread. NaN with too few events. */
  levels: number[];
}

const ALL_EVENTS: CohortPopulation = { id: null, name: 'All events', path: '' };

/** An event without a value has NaN. */
function columnOf(sample: Sample, channel: Feature, matching: Matching, warn: Warn): Float64Array {
  const { points, events } = readFeatures(sample, [channel], {}, matching, warn);
  if (!events) return points[0];
  if (events.length === 0) throw new InputError(`it has no values on ${featureTitle(channel)}.`);
  const column = new Float64Array(sample.events).fill(NaN);
  events.forEach((event, place) => (column[event] = points[0][place]));
  return column;
}

/** The share that such a gate keeps tells of the run, and not of the cells. */
function isOnTime({ shape }: Gate): boolean {
  return dimensionsOf(shape)
    .flatMap(channelsOf)
    .some((name) => channelRole({ name }) === 'time');
}

export function profileByGates(
  { sample, populations, membership, tree }: GatedSample,
  { channels }: Frame,
  matching: Matching,
  warn: Warn,
): Measured[] {
  const paths = distinctNames(populations.map(({ path }) => path));
  const countIn = (id: string | null): number => (id === null ? sample.events : size(membership.get(id)!));
  const timed = new Set(tree?.gates.filter(isOnTime).map(({ id }) => id));
  const profile: Measured[] = [
    { ...ALL_EVENTS, share: 1, levels: [] },
    ...populations.map(({ id, name, parent }, index) => ({
      id,
      name,
      path: paths[index],
      share: timed.has(id) ? NaN : countIn(id) / countIn(parent),
      levels: [],
    })),
  ];
  for (const channel of channels) {
    const column = columnOf(sample, channel, matching, warn);
    for (const { id, levels } of profile) {
      const within = id === null ? undefined : membership.get(id);
      levels.push(countIn(id) < LEAST_EVENTS ? NaN : summarise(column, [0.5], within).quantiles[0]);
    }
  }
  return profile;
}

export function profileByClusters(sample: Sample, frame: Frame, matching: Matching, warn: Warn): Measured[] {
  const { points } = readFeatures(sample, frame.channels, {}, matching, warn);
  const events = countOf(points);
  if (events === 0) throw new InputError('none of its events has a value on every channel.');
  if (events < sample.events)
    warn(`Left out ${counted(sample.events - events, 'event')} with a missing value.`);
  const level = (values: Float64Array): number => (values.length < LEAST_EVENTS ? NaN : medianOf(values));
  const names = clusterNames(frame);
  return [
    { ...ALL_EVENTS, share: 1, levels: points.map(level) },
    ...nearestTo(points, frame.centres).map((own, index) => ({
      id: String(index),
      name: names[index],
      path: names[index],
      share: own.length / events,
      levels: points.map((column) => level(gather(column, own))),
    })),
  ];
}
