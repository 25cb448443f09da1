// The channels to cluster on, with their scales and their limits.
import { sum } from 'd3-array';
import { channelsFor, isDye } from '../../cytometry/channel-role.ts';
import type { Interval } from '../../cytometry/dimension.ts';
import { readAll } from '../../cytometry/readings.ts';
import { findChannel, type Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import type { Scale } from '../../cytometry/scales/scale.ts';
import { about, InputError, REMEDIES, UsageError, type Warn } from '../../errors.ts';
import { draftFeatures } from '../../gating/features.ts';
import { matchChannel, type Matching } from '../../gating/match-channels.ts';
import { MAX_CLUSTER_CHANNELS, titleOf, type ClusterChannel } from '../../gating/models/clusters/model.ts';
import { detected, dimensionOf, offScale } from '../../gating/models/clusters/read.ts';
import { joined } from '../../learn/points.ts';
import { finiteInOrder } from '../../math/vector.ts';
import { listed, quoted } from '../../words.ts';
import { lowerEdge, lowerPile, upperPile } from './limits.ts';

const PROBE_EVENTS = 40_000;
/** With more lower piles than this in the average event, they are counts of zero, as in mass cytometry. */
const MOST_ZEROS = 4;

type GivenLimits = readonly (readonly [channel: string, limits: Interval])[];

export interface ChannelOptions {
  channels?: readonly string[];
  /** By detector, in place of those that suit the values. Null leaves every channel in its own units. */
  scales?: ReadonlyMap<string, Scale> | null;
  censor?: GivenLimits;
  truncate?: GivenLimits;
  matching?: Matching;
}

type Bare = Omit<ClusterChannel, 'censor' | 'truncate'>;

/** The channel's limits as its values show them, and the share of events in its lower pile. */
function foundIn(
  probes: readonly Sample[],
  channel: Bare,
  matching: Matching,
): { limits: ClusterChannel; piled: number } {
  const sortedOver = (read: (probe: Sample, name: string) => Float64Array | null): Float64Array => {
    const parts = probes.map((probe) =>
      about(probe.name, () => [
        read(
          probe,
          matchChannel(probe.channels, channel.name, channel.marker, matching, () => {}),
        ) ?? new Float64Array(),
      ]),
    );
    return finiteInOrder(joined(parts)[0]);
  };
  const stored = sortedOver(detected);
  const foot = channel.scale?.kind === 'log' ? offScale(channel, 0) : -Infinity;
  const low = stored[0] < foot ? foot : lowerPile(stored);
  const edge =
    low === null
      ? lowerEdge(sortedOver((probe, name) => readAll(probe, dimensionOf({ ...channel, name }))))
      : null;
  return {
    limits: {
      ...channel,
      censor: [low, upperPile(stored)],
      truncate: [edge === null ? null : offScale(channel, edge), null],
    },
    piled: low === null ? 0 : stored.filter((value) => value <= low).length / stored.length,
  };
}

function byChannel(given: GivenLimits = [], channels: readonly Bare[]): Map<number, Interval> {
  const named = channels.map(({ name, marker }) => ({ name, label: marker }));
  return new Map(
    given.map(([name, limits]) => {
      const index = findChannel(named, name);
      if (index >= 0) return [index, limits];
      throw new UsageError(
        `a limit is given for ${quoted(name)}, which is not among the channels: ${listed(channels.map(titleOf))}.`,
      );
    }),
  );
}

/** Events cannot pile up where none is recorded. Of two limits that clash, one that was given prevails. */
function reconciled(found: ClusterChannel, givenCensor?: Interval, givenTruncate?: Interval): ClusterChannel {
  const censor: Interval = [...(givenCensor ?? found.censor)];
  const truncate: Interval = [...(givenTruncate ?? found.truncate)];
  if (!givenTruncate && censor[0] !== null) truncate[0] = null;
  if (censor[0] !== null && censor[0] <= (truncate[0] ?? -Infinity)) censor[0] = null;
  if (censor[1] !== null && censor[1] >= (truncate[1] ?? Infinity)) censor[1] = null;
  return { ...found, censor, truncate };
}

/** Roles are read from names, so a user must be able to see one that was misread. */
function noteOtherStains({ channels }: Sample, warn: Warn): void {
  const taken = channelsFor('clustering', channels);
  const others = channels.filter((channel) => isDye(channel) && !taken.includes(channel));
  const titles = others.map(({ name, label }) => label ?? name);
  if (titles.length > 0)
    warn(
      `These channels seem to hold no markers, and were left out: ${listed(titles)}. ${REMEDIES.chooseChannels}.`,
    );
}

/** Limits belong to the instrument, so they are sought among all events, whatever population is to be clustered. */
export function clusterChannels(
  samples: readonly Sample[],
  options: ChannelOptions,
  warn: Warn,
): ClusterChannel[] {
  const { scales, matching = 'markers' } = options;
  const probes = samples.map((sample) =>
    thinned(sample, Math.max(2000, Math.ceil(PROBE_EVENTS / samples.length))),
  );
  const bare = draftFeatures(
    probes.map((sample) => ({ sample })),
    options.channels,
    'clustering',
  ).map(({ dimension }): Bare => {
    const name = dimension.source as string;
    const scale = scales === null ? undefined : (scales?.get(name) ?? dimension.scale);
    const marker = probes[0].channels[findChannel(probes[0].channels, name)]?.label ?? null;
    return { name, marker, scale: scale && scale.kind !== 'linear' ? scale : null };
  });
  if (!options.channels) noteOtherStains(probes[0], warn);
  if (bare.length > MAX_CLUSTER_CHANNELS)
    throw new InputError(
      `there are ${bare.length} channels, and ${MAX_CLUSTER_CHANNELS} is the limit. Choose some.`,
    );

  const found = bare.map((channel) => foundIn(probes, channel, matching));
  const areCounts = sum(found, ({ piled }) => piled) > MOST_ZEROS;
  if (areCounts)
    warn('Most events have several channels at their lowest value, so those are taken as counts of zero.');
  const censor = byChannel(options.censor, bare);
  const truncate = byChannel(options.truncate, bare);
  return found.map(({ limits }, index) =>
    reconciled(
      areCounts ? { ...limits, censor: [null, limits.censor[1]] } : limits,
      censor.get(index),
      truncate.get(index),
    ),
  );
}
