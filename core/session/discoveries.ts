import { InputError } from '../errors.ts';
import { clustersOf, type Cluster } from '../gating/models/clusters/clusters.ts';
import type { ClusterModel } from '../gating/models/clusters/model.ts';
import { checkedModel } from '../gating/models/model.ts';
import { rankOf } from '../learn/solvers/mixture/groups.ts';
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
  return { discovery, model: checkedModel(document.models[discovery.model].content, 'clusters') };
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
