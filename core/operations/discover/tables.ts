import { sum } from 'd3-array';
import type { Cohort } from '../../cohort/cohort.ts';
import type { Cell } from '../../formats/tables/write-csv.ts';
import { numbersOf, type Cluster } from '../../gating/models/clusters/clusters.ts';
import type { ClusterChannel } from '../../gating/models/clusters/model.ts';

export const CLUSTER_HEADER = [
  'sample',
  'cluster',
  'name',
  'count',
  'percent',
  'percent_saturated',
  'percent_lost',
  'extrapolated',
];

export const countAndPercent = (counts: readonly number[], index: number): Cell[] => [
  counts[index],
  sum(counts) > 0 ? (100 * counts[index]) / sum(counts) : null,
];

/** The events in each group of components. */
export function clusterCounts(
  labels: Uint16Array,
  groups: readonly (readonly number[])[],
  events?: Uint32Array,
): number[] {
  const numbers = numbersOf(groups);
  const counts = new Uint32Array(groups.length + 1);
  const total = (events ?? labels).length;
  for (let index = 0; index < total; index++) counts[numbers[labels[events ? events[index] : index]]]++;
  return [...counts.subarray(1)];
}

export interface ClusterCounts {
  channels: ClusterChannel[];
  samples: string[];
  clusters: Cluster[];
  /** For each sample, the events of each cluster. */
  counts: number[][];
}

/** Each event's cluster, counted from 1, or 0 for none. */
export function clusterNumbers(labels: Uint16Array, groups: readonly (readonly number[])[]): Uint8Array {
  const numbers = numbersOf(groups);
  const own = new Uint8Array(labels.length);
  for (let event = 0; event < labels.length; event++) own[event] = numbers[labels[event]];
  return own;
}

export function clusterFile({ members }: Cohort, sample: string): string {
  return members.length === 1 ? 'clusters.csv' : `${sample}.clusters.csv`;
}

/** A row for each sample and cluster. From `percent_saturated` on, the figures are those of all the samples together. */
export function clusterTable({ channels, samples, clusters, counts }: ClusterCounts): Cell[][] {
  const rows = samples.flatMap((sample, source) =>
    clusters.map(({ name, saturated, lost, extrapolated, centre, naiveCentre }, index): Cell[] => [
      sample,
      index + 1,
      name,
      ...countAndPercent(counts[source], index),
      100 * saturated,
      100 * lost,
      extrapolated,
      ...centre.flatMap((value, j) => [value, naiveCentre[j]]),
    ]),
  );
  return [
    [...CLUSTER_HEADER, ...channels.flatMap(({ name }) => [`centre ${name}`, `naive_centre ${name}`])],
    ...rows,
  ];
}
