// What the top-ranked events have in common.
import { mean, sum } from 'd3-array';
import { markerTitle } from '../../cytometry/imputed.ts';
import { findChannel, type Sample } from '../../cytometry/sample.ts';
import { transformOf } from '../../cytometry/scales/transform.ts';
import { readFeatures, type Feature } from '../../gating/features.ts';
import type { Matching } from '../../gating/match-channels.ts';
import { has, type Bitset } from '../../kernels/bitset.ts';
import { gather, medianOf } from '../../kernels/columns.ts';
import { nearest } from '../../kernels/neighbours.ts';
import { clusterTree, type Cluster } from '../../learn/methods/rank/nested/cluster-tree.ts';
import { quickNestedOneClass } from '../../learn/methods/rank/nested/one-class.ts';
import { countOf, pick, thinnedTo } from '../../learn/points.ts';
import { indicesWhere } from '../../learn/solvers/mixture/observations.ts';

const NEIGHBOURS = 10;
const ASKED_EVENTS = 300;
/** The kernel's width, in spreads, for each channel. */
const GROUP_WIDTH = 0.25;
const COMPARED_EVENTS = 50_000;

interface Difference {
  channel: string;
  marker: string;
  /** Medians, in the channel's units. */
  selected: number;
  others: number;
  /** From the one to the other, in spreads. */
  shift: number;
}

export interface Description {
  /** The largest first. */
  differences: Difference[];
  /** The share of a selected event's nearest neighbours that are selected too. */
  cohesion: number;
  /** Null where there are too few to say. */
  isCluster: boolean | null;
  /** The peaks of their density, from the level sets of a nested one-class SVM. None unless they are a cluster. */
  groups: number;
}

function differenceOn(
  sample: Sample,
  { dimension, marker, centre, spread }: Feature,
  medians: number[],
): Difference {
  const [selected, others] = medians.map((value) =>
    dimension.scale
      ? transformOf(dimension.scale).toIntensity(centre + spread * value)
      : centre + spread * value,
  );
  const name = String(dimension.source);
  const channel = sample.channels[findChannel(sample.channels, name)] ?? { name, label: marker };
  return { channel: name, marker: markerTitle(channel), selected, others, shift: medians[0] - medians[1] };
}

const leavesOf = (clusters: readonly Cluster[]): number =>
  sum(clusters, ({ children }) => leavesOf(children) || 1);

/** Null unless some events are selected, and some are not. */
export function describeSelection(
  sample: Sample,
  features: readonly Feature[],
  selection: Bitset,
  matching: Matching = 'markers',
): Description | null {
  const { points, events } = readFeatures(sample, features, {}, matching, () => {});
  const isSelected = (point: number): boolean => has(selection, events ? events[point] : point);
  const [inside, outside] = [true, false].map((side) =>
    indicesWhere(countOf(points), (point) => isSelected(point) === side),
  );
  if (inside.length === 0 || outside.length === 0) return null;
  const differences = features.map((feature, j) =>
    differenceOn(
      sample,
      feature,
      [inside, outside].map((own) => medianOf(thinnedTo([gather(points[j], own)], COMPARED_EVENTS)[0])),
    ),
  );

  const asked = thinnedTo(pick(points, inside), ASKED_EVENTS);
  const count = Math.min(NEIGHBOURS + 1, countOf(points));
  const { indices } = nearest({ columns: points }, { columns: asked }, { count });
  // Each event's nearest is itself.
  const cohesion = (count * mean(indices, (point) => Number(isSelected(point)))! - 1) / (count - 1);
  const isCluster = inside.length > NEIGHBOURS ? cohesion >= 0.5 : null;
  return {
    differences: differences.sort((a, b) => Math.abs(b.shift) - Math.abs(a.shift)),
    cohesion,
    isCluster,
    groups: isCluster
      ? Math.max(
          1,
          leavesOf(clusterTree(quickNestedOneClass(asked, GROUP_WIDTH * Math.sqrt(asked.length)), asked)),
        )
      : 0,
  };
}
