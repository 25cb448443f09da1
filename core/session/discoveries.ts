import { type Cluster, clustersOf } from '../analysis/discover/clusters.ts';
import { checkedClusters, type ClusterModel } from '../analysis/discover/model.ts';
import { InputError } from '../errors.ts';
import { rankOf } from '../learn/mixture/groups.ts';
import type { Document } from './document.ts';
import { distinctColourAt } from './palette.ts';
import type { Discovery } from './records.ts';

export interface ShownCluster extends Cluster {
  colour: string;
}

export function discoveryOf(
  document: Document,
  group: string,
): { discovery: Discovery; model: ClusterModel } {
  const discovery = document.discoveries[group];
  if (!discovery) throw new InputError('nothing has been discovered in this group yet.');
  return { discovery, model: checkedClusters(document.models[discovery.model].content) };
}

/** A name that the user gave belongs to those very components, and comes back with them. */
export function shownClusters(
  model: ClusterModel,
  { clusters, names }: Pick<Discovery, 'clusters' | 'names'>,
): ShownCluster[] {
  return clustersOf(model, clusters).map((cluster) => ({
    ...cluster,
    name: names[cluster.components.join()] ?? cluster.name,
    colour: distinctColourAt(rankOf(model.merges, cluster.components)),
  }));
}
