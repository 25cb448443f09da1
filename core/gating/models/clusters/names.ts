// Names such as "CD3+ CD4+ CD8−", from where each cluster lies against the valley of each marker.
import { extent, greatest, range, sum } from 'd3-array';
import { channelRole } from '../../../cytometry/channel-role.ts';
import { naturalOrder } from '../../../formats/find-samples.ts';
import { mixtures } from '../../../kernels/mixture.ts';
import { deepestDip, densityAlong } from '../../../learn/solvers/mixture/valleys.ts';
import { distinctNames } from '../../../words.ts';
import { type ClusterModel, titleOf } from './model.ts';

const GRID = 200;
/** One channel alone shows shallower valleys than all together do. */
const VALLEY = 0.8;
/** A cluster has a sign if this share of it lies on one side. */
const MOSTLY = 0.75;
const MOST_POSITIVE = 3;
const MOST_MARKERS = 5;
const MOST_TIE_BREAKS = 2;

export interface Unnamed {
  components: number[];
  /** On each channel, from 0 to 1. */
  levels: number[];
}

/** Between the negative and the positive events, if there is a valley. */
function cutOf({ components }: ClusterModel, channel: number): number | null {
  // The square root lets a small population count against a large one's tail.
  const shadows = components.map(({ observedWeight, mean, covariance }) => ({
    weight: Math.sqrt(observedWeight),
    mean: [mean[channel]],
    covariance: [[covariance[channel][channel]]],
  }));
  const [low, high] = extent(components, ({ recordedMean }) => recordedMean[channel]) as [number, number];
  const places = range(GRID + 1).map((step) => low + (1.2 * (step / GRID) - 0.1) * (high - low));
  const { index, floor } = deepestDip(places.map(densityAlong(shadows, [1])));
  return floor < VALLEY ? places[index] : null;
}

function signOf({ components }: ClusterModel, own: readonly number[], channel: number, cut: number): number {
  const above = sum(own, (index) => {
    const { observedWeight, mean, covariance } = components[index];
    const tail = mixtures.truncatedMoments(
      [[covariance[channel][channel]]],
      [cut - mean[channel]],
      [Infinity],
      false,
    );
    return observedWeight * Math.exp(tail.logProbability);
  });
  const share = above / sum(own, (index) => components[index].observedWeight);
  return share > MOSTLY ? 1 : share < 1 - MOSTLY ? -1 : 0;
}

/** The brightest markers, and then those that tell the cluster from the most others. */
function telling(own: number[], levels: number[], all: number[][]): number[] {
  const signed = range(own.length).filter((channel) => own[channel] !== 0);
  if (signed.length < MOST_MARKERS) return signed;
  const chosen = signed
    .filter((channel) => own[channel] > 0)
    .sort((a, b) => levels[b] - levels[a])
    .slice(0, MOST_POSITIVE);
  while (chosen.length < MOST_MARKERS) {
    const alike = all.filter((other) => chosen.every((channel) => other[channel] !== -own[channel]));
    const told = (channel: number): number =>
      alike.filter((other) => other[channel] === -own[channel]).length;
    const next = greatest(signed, told)!;
    if (told(next) === 0) break;
    chosen.push(next);
  }
  return chosen;
}

/** Divides clusters of one name where they differ most, and gives each its words for that. */
function tieBreaks(clusters: readonly Unnamed[], titles: string[], used: number[] = []): string[][] {
  const gaps = range(titles.length)
    .filter((channel) => !used.includes(channel))
    .flatMap((channel) => {
      const levels = clusters.map((cluster) => cluster.levels[channel]).sort((a, b) => a - b);
      return levels.slice(1).map((level, index) => ({ channel, level, width: level - levels[index] }));
    });
  const gap = greatest(gaps, ({ width }) => width);
  if (!gap?.width || used.length === MOST_TIE_BREAKS) return clusters.map(() => []);
  const words = new Map<Unnamed, string[]>();
  for (const [isHigh, side] of Map.groupBy(clusters, ({ levels }) => levels[gap.channel] >= gap.level)) {
    const further = tieBreaks(side, titles, [...used, gap.channel]);
    side.forEach((cluster, index) =>
      words.set(cluster, [`${titles[gap.channel]} ${isHigh ? 'hi' : 'lo'}`, ...further[index]]),
    );
  }
  return clusters.map((cluster) => words.get(cluster)!);
}

export function suggestedNames(model: ClusterModel, clusters: readonly Unnamed[]): string[] {
  const titles = model.channels.map(titleOf).map((title) => (/[+−]/.test(title) ? `(${title})` : title));
  const cuts = model.channels.map((channel, index) =>
    channelRole(channel) === 'marker' ? cutOf(model, index) : null,
  );
  const signs = clusters.map(({ components }) =>
    cuts.map((cut, channel) => (cut === null ? 0 : signOf(model, components, channel, cut))),
  );
  const words = signs.map((own, index) =>
    telling(own, clusters[index].levels, signs)
      .sort((a, b) => own[b] - own[a] || naturalOrder(titles[a], titles[b]))
      .map((channel) => titles[channel] + (own[channel] > 0 ? '+' : '−')),
  );
  for (const namesakes of Map.groupBy(range(clusters.length), (index) => words[index].join()).values()) {
    const further = tieBreaks(
      namesakes.map((index) => clusters[index]),
      titles,
    );
    namesakes.forEach((index, place) => words[index].push(...further[place]));
  }
  return distinctNames(words.map((own, index) => own.join(' ') || `Cluster ${index + 1}`));
}
