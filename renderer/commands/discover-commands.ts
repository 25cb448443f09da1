import { fileName } from '../../core/words.ts';
import { showTable } from '../dialogs/show-table.tsx';
import { call } from '../engine/connection.ts';
import { formatCount, formatPercent } from '../shared/format.ts';
import type { Focus } from '../state/focus.ts';
import type { State } from '../state/store.ts';
import type { Command } from './command.ts';
import { withSavedFile } from './file-commands.ts';

const hasDiscovery = ({ document }: State, { group }: Focus): boolean => group.id in document.discoveries;

async function showCounts(_: State, { group }: Focus): Promise<unknown> {
  const [, ...table] = await call('clusterTable', { group: group.id });
  const rows = table.map(([sample, , name, count, percent]) => [
    String(sample),
    String(name),
    formatCount(count as number),
    formatPercent(percent as number | null),
  ]);
  return showTable({ title: 'Clusters by sample', header: ['Sample', 'Cluster', 'Events', 'Share'], rows });
}

export const DISCOVER_COMMANDS: Command[] = [
  { id: 'cluster-table', label: 'Clusters by sample…', enabled: hasDiscovery, run: showCounts },
  {
    id: 'export-clusters',
    label: 'Export the clusters…',
    enabled: hasDiscovery,
    run: (_, { group }) =>
      withSavedFile('Export the clusters', `${fileName(group.name, 'clusters')}.csv`, (path) =>
        call('exportClusters', { group: group.id, path }),
      ),
  },
];
