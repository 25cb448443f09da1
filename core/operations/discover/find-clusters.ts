import { sum } from 'd3-array';
import { about, InputError, type Warn } from '../../errors.ts';
import type { Subset } from '../../gating/gated-sample.ts';
import { assignRead } from '../../gating/models/clusters/assign.ts';
import type { ClusterChannel, ClusterComponent, ClusterModel } from '../../gating/models/clusters/model.ts';
import { onScale, readLimited, type Reading } from '../../gating/models/clusters/read.ts';
import type { Classified } from '../../gating/models/events/classify.ts';
import { headerOf } from '../../gating/models/format.ts';
import { has, size } from '../../kernels/bitset.ts';
import type { MethodChoice } from '../../learn/method.ts';
import type { ClusterMethod } from '../../learn/methods/cluster/methods.ts';
import { joined } from '../../learn/points.ts';
import { openWindow, type LimitedPoints } from '../../learn/solvers/mixture/observations.ts';
import { priceOfComponent } from '../../learn/solvers/mixture/search.ts';
import { counted } from '../../words.ts';
import { clusterChannels, type ChannelOptions } from './channels.ts';
import { filled, usableAmong } from './usable.ts';

export interface DiscoverOptions extends ChannelOptions {
  components?: number;
  seed?: number;
  warn?: Warn;
  report?(stage: string): void;
}

/** Of events times channels. Each takes about 30 bytes while it is fitted. */
const MAX_VALUES = 4e8;

export interface Discovered {
  model: ClusterModel;
  /** For each source, the component of each event. */
  assigned: Classified[];
}

function pooledOver(readings: readonly Reading[]): LimitedPoints {
  const [{ limited: first }, ...rest] = readings;
  if (rest.length === 0) return first;
  const sides = first.sides.map((_, j) => {
    const parts = readings.map(({ limited, events }) => limited.sides[j] ?? new Int8Array(events.length));
    return new Int8Array(Buffer.concat(parts.map((part) => new Uint8Array(part.buffer))));
  });
  return { ...first, points: joined(readings.map(({ limited }) => limited.points)), sides };
}

function onFeatures({ points, sides }: LimitedPoints, kept: readonly number[]): LimitedPoints {
  return { points: kept.map((j) => points[j]), sides: kept.map((j) => sides[j]), ...openWindow(kept.length) };
}

function windowOf(channels: readonly ClusterChannel[]): Pick<LimitedPoints, 'lower' | 'upper'> {
  const side = (index: 0 | 1, open: number): number[] =>
    channels.map((channel) =>
      channel.truncate[index] === null ? open : onScale(channel, channel.truncate[index]),
    );
  return { lower: side(0, -Infinity), upper: side(1, Infinity) };
}

/** What a program that knew nothing of limits would report of each component's events. */
function tallied(
  readings: readonly Reading[],
  assigned: readonly Classified[],
  means: readonly number[][],
): Pick<ClusterComponent, 'events' | 'saturated' | 'recordedMean'>[] {
  const [counts, saturated, ...totals] = [0, 0, ...means[0]].map(() => new Float64Array(means.length));
  readings.forEach(({ limited: { points, sides }, events }, source) => {
    const labels = new Uint16Array(events.length);
    const atLimit = new Uint8Array(events.length);
    for (let point = 0; point < events.length; point++)
      labels[point] = assigned[source].labels[events[point]];
    points.forEach((column, j) => {
      const own = sides[j];
      const total = totals[j];
      for (let point = 0; point < labels.length; point++) total[labels[point]] += column[point];
      if (own) for (let point = 0; point < labels.length; point++) atLimit[point] |= own[point] & 1;
    });
    for (let point = 0; point < labels.length; point++) {
      counts[labels[point]]++;
      saturated[labels[point]] += atLimit[point];
    }
  });
  return means.map((mean, label) => ({
    events: counts[label],
    saturated: saturated[label],
    recordedMean: counts[label] > 0 ? totals.map((total) => total[label] / counts[label]) : mean,
  }));
}

/** Fits one mixture to the events of all the sources, so that a cluster means the same in each. */
export function discover(
  sources: readonly Subset[],
  { method, parameters }: MethodChoice<ClusterMethod>,
  options: DiscoverOptions = {},
): Discovered {
  const { components: count, seed = 1, matching, report, warn = () => {} } = options;
  const samples = sources.map(({ sample }) => sample);
  if (samples.every(({ events }) => events === 0)) throw new InputError('there are no events to cluster.');
  const candidates = filled(clusterChannels(samples, options, warn), samples, warn);
  if (candidates.length === 0) throw new InputError('no channel has any values.');
  const offered = sum(sources, ({ sample, within }) => (within ? size(within) : sample.events));
  if (offered * candidates.length > MAX_VALUES)
    throw new InputError(
      `${counted(offered, 'event')} on ${candidates.length} channels are too many to cluster. Choose a smaller population, or fewer samples.`,
    );
  const read = sources.map(({ sample, within }) => {
    const note: Warn = (message) => warn(sources.length > 1 ? `${sample.name}: ${message}` : message);
    const wanted = within && ((event: number): boolean => has(within, event));
    const reading = (): Reading => readLimited(sample, candidates, { wanted, matching, warn: note });
    return sources.length > 1 ? about(sample.name, reading) : reading();
  });
  const total = sum(read, ({ events }) => events.length);
  if (total < 2) throw new InputError(`${counted(total, 'event')} cannot be clustered.`);
  const pool = pooledOver(read);
  const kept = usableAmong(pool, candidates, warn);
  const channels = kept.map((j): ClusterChannel =>
    method.modelsLimits ? candidates[j] : { ...candidates[j], censor: [null, null], truncate: [null, null] },
  );

  const { components, points, steps, ...fit } = method.fit(
    { ...onFeatures(pool, kept), ...windowOf(channels) },
    parameters,
    { components: count, seed, report },
  );
  if (total - points > total / 1000)
    warn(
      `${counted(total - points, 'event')} lie beyond the truncation. They have clusters, but were not fitted.`,
    );
  if (!fit.converged)
    warn(`The fit did not converge in ${counted(steps, 'iteration')}. Its clusters are where it had got to.`);

  report?.('Assigning events');
  const readings = read.map(({ limited, events }) => ({ limited: onFeatures(limited, kept), events }));
  const assigned = readings.map(({ limited, events }, source) =>
    assignRead(
      { limited: method.modelsLimits ? limited : { ...limited, sides: kept.map(() => null) }, events },
      samples[source].events,
      components,
    ),
  );
  const tallies = tallied(
    readings,
    assigned,
    components.map(({ mean }) => mean),
  );
  const price = components.length * priceOfComponent(kept.length, points) - Math.log(points) / 2;
  const model: ClusterModel = {
    ...headerOf('clusters'),
    method: method.id,
    samples: samples.map(({ name }) => name),
    channels,
    spans: fit.spans,
    components: components.map((component, index) => ({ ...component, ...tallies[index] })),
    merges: fit.merges,
    logLikelihood: fit.logLikelihood,
    bic: 2 * (price - fit.logLikelihood),
    iterations: steps,
    converged: fit.converged,
  };
  return { model, assigned };
}
