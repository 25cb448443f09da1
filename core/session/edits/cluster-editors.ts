import type { Gate } from '../../cytometry/gates/gate.ts';
import { InputError } from '../../errors.ts';
import { groupsOf, largestFirst } from '../../gating/models/clusters/clusters.ts';
import { dimensionOf } from '../../gating/models/clusters/read.ts';
import { clearestPair } from '../../gating/models/events/as-gates.ts';
import { halvesOf } from '../../learn/solvers/mixture/groups.ts';
import { counted } from '../../words.ts';
import { discoveryOf, shownClusters, type ShownCluster } from '../discoveries.ts';
import { newId } from '../document.ts';
import type { Transaction } from '../transaction.ts';
import type { Edit, Editors } from './edit.ts';
import { addGates } from './graft.ts';

/** The span of a channel, from its 1st to its 99th percentile, in standard deviations. */
const SPAN = 4.653;

/** The clusters that have these components, and the others. */
function chosen(transaction: Transaction, group: string, components: number[]): ShownCluster[][] {
  const { discovery, model } = discoveryOf(transaction.document, group);
  const all = shownClusters(model, discovery);
  const own = all.filter((cluster) => cluster.components.some((each) => components.includes(each)));
  if (own.length === 0) throw new InputError('that cluster is no longer in the session.');
  return [own, all.filter((cluster) => !own.includes(cluster))];
}

function regroup(transaction: Transaction, group: string, kept: ShownCluster[], made: number[][]): void {
  const { model } = discoveryOf(transaction.document, group);
  const clusters = largestFirst(model, [...kept.map(({ components }) => components), ...made]);
  transaction.update('discoveries', group, { clusters });
}

export const clusterEditors: Editors<Extract<Edit['type'], `${string}Cluster${'' | 's'}`>> = {
  countClusters(transaction, { group, count }) {
    const clusters = groupsOf(discoveryOf(transaction.document, group).model, count);
    regroup(transaction, group, [], clusters);
    return `Make ${counted(clusters.length, 'cluster')}`;
  },

  mergeClusters(transaction, { group, components }) {
    const [own, others] = chosen(transaction, group, components);
    regroup(transaction, group, others, [own.flatMap((cluster) => cluster.components).sort((a, b) => a - b)]);
    return `Merge ${counted(own.length, 'cluster')}`;
  },

  splitCluster(transaction, { group, component }) {
    const [[{ name, components }], others] = chosen(transaction, group, [component]);
    if (components.length < 2)
      throw new InputError(
        `${name} shows no parts. Keep it as a population, and discover or gate inside it.`,
      );
    regroup(
      transaction,
      group,
      others,
      halvesOf(discoveryOf(transaction.document, group).model.merges, components),
    );
    return `Split ${name}`;
  },

  renameCluster(transaction, { group, component, name }) {
    const [[cluster]] = chosen(transaction, group, [component]);
    const { names } = transaction.get('discoveries', group);
    transaction.update('discoveries', group, { names: { ...names, [cluster.components.join()]: name } });
    return `Rename ${cluster.name} to ${name}`;
  },

  keepClusters(transaction, { group, components }) {
    const { discovery, model } = discoveryOf(transaction.document, group);
    const [own, others] = chosen(transaction, group, components);
    const centreOf = ({ levels }: ShownCluster): number[] => levels.map((level) => SPAN * level);
    const gates = own.map((cluster): Gate & { colours: string[] } => {
      const strangers = [...own, ...others].filter((other) => other !== cluster).map(centreOf);
      return {
        id: newId(),
        name: cluster.name,
        parent: discovery.population,
        colours: [cluster.colour],
        shape: {
          kind: 'modelled',
          dimensions: clearestPair(centreOf(cluster), strangers).map((j) => dimensionOf(model.channels[j])),
          model: discovery.model,
          classes: cluster.components,
          threshold: 0,
          corrections: [],
        },
      };
    });
    addGates(transaction, group, gates, 'drawn');
    return `Keep ${own.length === 1 ? own[0].name : counted(own.length, 'cluster')}`;
  },
};
