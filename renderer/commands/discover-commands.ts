import { sum } from 'd3-array';
import type { Scope } from '../../core/api/requests.ts';
import { fileName } from '../../core/words.ts';
import { showTable } from '../dialogs/show-table.tsx';
import { operate } from '../engine/connection.ts';
import { formatCount, formatPercent } from '../shared/format.ts';
import type { Focus } from '../state/focus.ts';
import type { State } from '../state/store.ts';
import type { Command } from './command.ts';
import { withSavedFile } from './file-commands.ts';

const hasDiscovery = ({ document }: State, { group }: Focus): boolean => group.id in document.discoveries;

const scopeIn = ({ document }: State, { group }: Focus): Scope => ({
  samples: document.discoveries[group.id].samples,
});

async function showCounts(state: State, focus: Focus): Promise<unknown> {
  const { samples, clusters, counts } = await operate('countClusters', scopeIn(state, focus), {});
  const rows = samples.flatMap((sample, place) => {
    const total = sum(counts[place]);
    return counts[place].map((count, cluster) => [
      sample,
      clusters[cluster].name,
      formatCount(count),
      formatPercent(total > 0 ? (100 * count) / total : null),
    ]);
  });
  return showTable({ title: 'Clusters by sample', header: ['Sample', 'Cluster', 'Events', 'Share'], rows });
}

export const DISCOVER_COMMANDS: Command[] = [
  { id: 'cluster-table', label: 'Clusters by sample…', enabled: hasDiscovery, run: showCounts },
  {
    id: 'export-clusters',
    label: 'Export the clusters…',
    enabled: hasDiscovery,
    run: (state, focus) =>
      withSavedFile('Export the clusters', `${fileName(focus.group.name, 'clusters')}.csv`, (path) =>
        operate('countClusters', scopeIn(state, focus), {}, path),
      ),
  },
];
