// What all samples of a cohort are measured against: channels on shared scales and, without gates, shared clusters.
import { hash } from 'node:crypto';
import { greatest, mean, range, sort } from 'd3-array';
import type { Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { InputError } from '../../errors.ts';
import { chooseFeatures, featureTitle, readFeatures, type Feature } from '../../gating/features.ts';
import type { Matching } from '../../gating/match-channels.ts';
import type { Points } from '../../learn/method.ts';
import { countOf, joined, pick } from '../../learn/points.ts';
import { kMeans } from '../../learn/solvers/k-means.ts';
import type { Rows } from '../../math/matrix.ts';
import { seededRandom } from '../../math/random.ts';
import { distinctNames } from '../../words.ts';

export const USUAL_CLUSTERS = 12;
const POOLED_EVENTS = 40_000;
const LEAST_PROBE_EVENTS = 200;
const NAMED_CHANNELS = 3;

export interface FrameOptions {
  channels?: readonly string[];
  matching?: Matching;
  /** How many to find, where there are no gates. */
  clusters?: number;
  seed?: number;
}

export interface Frame {
  channels: Feature[];
  /** Of the clusters, the largest first. None where there are gates. */
  centres: Rows;
}

/** A sample's part of the pool. */
export interface Probe {
  sample: Sample;
  /** Of its values. Samples are taken in this order, so that their names and the order of files change nothing. */
  fingerprint: string;
}

export function probeOf(whole: Sample, cohortSize: number): Probe {
  if (whole.events === 0) throw new InputError('it has no events.');
  const sample = thinned(whole, Math.max(LEAST_PROBE_EVENTS, Math.ceil(POOLED_EVENTS / cohortSize)));
  const digests = sample.columns.map((column) => hash('sha1', new Uint8Array(column.slice().buffer)));
  return { sample, fingerprint: hash('sha1', [whole.events, ...digests].join()) };
}

/** Those with the commonest panel, so that one odd file cannot take a channel from all the others. */
function typical(samples: readonly Sample[]): Sample[] {
  const panels = Map.groupBy(samples, ({ channels }) =>
    JSON.stringify(channels.map((c) => [c.name, c.label])),
  );
  return greatest(
    panels.values(),
    (a: Sample[], b: Sample[]) => a.length - b.length || a[0].channels.length - b[0].channels.length,
  )!;
}

function centresOf(pool: Points, count: number, seed: number): Rows {
  if (countOf(pool) < count) throw new InputError(`there are too few events for ${count} clusters.`);
  const clusters = kMeans(pool, count, seededRandom(seed)).filter(({ length }) => length > 0);
  if (clusters.length < 2) throw new InputError('all events are alike, so they have no clusters.');
  return sort(clusters, ({ length }) => -length).map((own) => pick(pool, own).map((column) => mean(column)!));
}

export function frameOf(probes: readonly Probe[], isGated: boolean, options: FrameOptions): Frame {
  const { matching = 'markers', clusters = USUAL_CLUSTERS, seed = 1 } = options;
  const samples = sort(probes, ({ fingerprint }) => fingerprint).map(({ sample }) => sample);
  const typicalSamples = typical(samples).map((sample) => ({ sample }));
  const channels = chooseFeatures(typicalSamples, {}, matching, options.channels, false, 'clustering');
  if (isGated) return { channels, centres: [] };
  const parts = samples.flatMap((sample) => {
    try {
      return [readFeatures(sample, channels, {}, matching, () => {}).points];
    } catch (error) {
      // It is named when its turn comes to be described.
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return { channels, centres: centresOf(joined(parts), clusters, seed) };
}

export function channelTitles({ channels }: Pick<Frame, 'channels'>): string[] {
  return distinctNames(channels.map(featureTitle));
}

/** The channels on which a cluster lies furthest from the cohort's median event, in that order. */
export function tellingChannels(centre: readonly number[]): number[] {
  return sort(range(centre.length), (channel) => -Math.abs(centre[channel]));
}

export function clusterNames(frame: Frame): string[] {
  const titles = channelTitles(frame);
  return frame.centres.map((centre, index) => {
    const words = tellingChannels(centre)
      .slice(0, NAMED_CHANNELS)
      .map((channel) => `${titles[channel]} ${centre[channel] > 0 ? 'hi' : 'lo'}`);
    return `Cluster ${index + 1} (${words.join(', ')})`;
  });
}
