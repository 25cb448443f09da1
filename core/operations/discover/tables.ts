import { sum } from 'd3-array';
import { channelsOf } from '../../cytometry/dimension.ts';
import type { Cell } from '../../formats/tables/write-csv.ts';
import { intensityAt } from '../../gating/features.ts';
import { numbersOf, type Cluster } from '../../gating/models/clusters/clusters.ts';
import type { ClusterModel } from '../../gating/models/clusters/model.ts';
import type { Parted } from '../split/split.ts';

const PIECE_EVENTS = 1 << 20;
const HEADER = [
  'sample',
  'cluster',
  'name',
  'count',
  'percent',
  'percent_saturated',
  'percent_lost',
  'extrapolated',
];

const countAndPercent = (counts: readonly number[], index: number): Cell[] => [
  counts[index],
  sum(counts) > 0 ? (100 * counts[index]) / sum(counts) : null,
];

/** The pieces of a table with each event's cluster, from its component. */
export function* formatClusterColumn(
  labels: Uint16Array,
  clusters: readonly Pick<Cluster, 'components'>[],
): Generator<string | Uint8Array> {
  const numbers = numbersOf(clusters.map(({ components }) => components));
  yield 'cluster\n';
  const lines = Array.from({ length: clusters.length + 1 }, (_, number) => Buffer.from(`${number}\n`));
  for (let first = 0; first < labels.length; first += PIECE_EVENTS) {
    const own = labels.subarray(first, first + PIECE_EVENTS);
    const piece = new Uint8Array(own.length * lines.at(-1)!.length);
    let filled = 0;
    for (let event = 0; event < own.length; event++) {
      const line = lines[numbers[own[event]]];
      for (let place = 0; place < line.length; place++) piece[filled++] = line[place];
    }
    yield piece.subarray(0, filled);
  }
}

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

/** A row for each sample and cluster. From `percent_saturated` on, the figures are those of all the samples together. */
export function clusterTable(
  { channels, samples }: ClusterModel,
  clusters: readonly Cluster[],
  counts: readonly number[][],
): Cell[][] {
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
    [...HEADER, ...channels.flatMap(({ name }) => [`centre ${name}`, `naive_centre ${name}`])],
    ...rows,
  ];
}

/** The same for a split, which knows nothing of limits. Its centres are medians. */
export function splitTable(
  { model: { references, populations, features }, centres }: Parted,
  counts: readonly number[][],
): Cell[][] {
  const rows = references.flatMap((sample, source) =>
    populations.map(({ name }, index): Cell[] => [
      sample,
      index + 1,
      name,
      ...countAndPercent(counts[source], index),
      null,
      null,
      null,
      ...features.map((feature, k) => intensityAt(feature, centres[index][k])),
    ]),
  );
  return [
    [...HEADER, ...features.map(({ dimension }) => `centre ${channelsOf(dimension).join('/')}`)],
    ...rows,
  ];
}
