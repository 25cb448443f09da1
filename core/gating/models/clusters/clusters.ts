import { sum } from 'd3-array';
import { groupsAt } from '../../../learn/solvers/mixture/groups.ts';
import { populationsAmong } from '../../../learn/solvers/mixture/valleys.ts';
import { clamp } from '../../../math/vector.ts';
import type { ClusterComponent, ClusterModel } from './model.ts';
import { suggestedNames } from './names.ts';
import { offScale } from './read.ts';

/** Some components as one population, among the events that were clustered. */
export interface Cluster {
  components: number[];
  name: string;
  events: number;
  /** The share of its events that are at a limit on some channel. */
  saturated: number;
  /** The estimated share of its cells that lay beyond the truncation, and were never recorded. */
  lost: number;
  /** Most of it lies beyond the truncation, so `lost` and `centre` rest on its being Gaussian there. */
  extrapolated: boolean;
  /** In the channels' units: the mean on the scale, as if there had been no limits, and as it was recorded. */
  centre: number[];
  naiveCentre: number[];
  /** The naive centre from 0 to 1, over the span of all events. */
  levels: number[];
}

export function largestFirst({ components }: ClusterModel, groups: readonly number[][]): number[][] {
  const weightOf = (group: number[]): number => sum(group, (index) => components[index].observedWeight);
  return groups.toSorted((a, b) => weightOf(b) - weightOf(a));
}

/** The components of each cluster. Without `count`, valleys decide it. */
export function groupsOf(model: ClusterModel, count = populationsAmong(model.merges)): number[][] {
  return largestFirst(model, groupsAt(model.merges, clamp(count, 1, model.components.length)));
}

export function clustersOf(model: ClusterModel, groups: readonly number[][]): Cluster[] {
  const { channels, spans } = model;
  const clusters = groups.map((components) => {
    const own = components.map((index) => model.components[index]);
    type Figure = (component: ClusterComponent) => number;
    const meanBy = (weightOf: Figure, valueOf: Figure): number =>
      sum(own, (each) => weightOf(each) * valueOf(each)) / sum(own, weightOf);
    const events = sum(own, (each) => each.events);
    const naive = channels.map((_, j) =>
      meanBy(
        (each) => (events > 0 ? each.events : 1),
        ({ recordedMean }) => recordedMean[j],
      ),
    );
    const lost = meanBy(
      ({ weight }) => weight,
      (each) => each.lost,
    );
    return {
      components,
      events,
      saturated: events > 0 ? sum(own, ({ saturated }) => saturated) / events : 0,
      lost,
      extrapolated: lost > 0.5,
      centre: channels.map((channel, j) =>
        offScale(
          channel,
          meanBy(
            ({ weight }) => weight,
            ({ mean }) => mean[j],
          ),
        ),
      ),
      naiveCentre: channels.map((channel, j) => offScale(channel, naive[j])),
      levels: spans.map(([low, high], j) => clamp((naive[j] - low) / (high - low) || 0, 0, 1)),
    };
  });
  const names = suggestedNames(model, clusters);
  return clusters.map((cluster, index) => ({ ...cluster, name: names[index] }));
}

/** For each class that an event can have, its cluster's number from 1, or 0 for none. */
export function numbersOf(groups: readonly (readonly number[])[]): Uint8Array {
  const numbers = new Uint8Array(2 ** 16);
  groups.forEach((components, index) => components.forEach((component) => (numbers[component] = index + 1)));
  return numbers;
}
