import type { Gate, GateTree } from '../../cytometry/gates/gate.ts';
import { modelOf, modelsUsedBy } from '../../cytometry/gates/kinds.ts';
import { populationsOf } from '../../cytometry/gates/tree.ts';
import type { GatedSample } from '../../gating/gated-sample.ts';
import { treeOf } from '../../gating/models/events/as-gates.ts';
import { chooseMethod } from '../../learn/registry.ts';
import { learnEvents, type TrainOptions } from './learn-events.ts';

export function isRetaught({ shape, pinned }: Gate): boolean {
  return modelOf(shape) !== null && !pinned;
}

/** The tree with its modelled gates learned anew, from the events that they hold in the references. */
export function retaught(
  references: readonly GatedSample[],
  tree: GateTree,
  options: TrainOptions,
): GateTree {
  const wanted = new Set(tree.gates.filter(isRetaught).map(({ id }) => id));
  const populations = populationsOf(tree.gates)
    .filter(({ id }) => wanted.has(id))
    .map((population) => ({ ...population, parent: null }));
  const labelled = references.map(({ sample, membership, compensation }) => ({
    sample,
    membership,
    compensation,
    populations,
  }));
  const taught = wanted.size > 0 ? treeOf(learnEvents(labelled, chooseMethod(), options)) : null;
  const gates = tree.gates.map(({ id, name, parent, shape, pinned }): Gate => ({
    id,
    name,
    parent,
    shape: taught?.gates.find((gate) => gate.id === id)?.shape ?? shape,
    ...(pinned && { pinned }),
  }));
  return { gates, matrices: tree.matrices, ...modelsUsedBy(gates, { ...tree.models, ...taught?.models }) };
}
