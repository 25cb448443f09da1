import { type Gate, type GateTree, modelsUsedBy } from '../../cytometry/gates/gate.ts';
import { populationsOf } from '../../cytometry/gates/tree.ts';
import { chooseMethod } from '../../learn/registry.ts';
import type { Reference } from '../autogate/reference.ts';
import { train, type TrainOptions } from '../autogate/train.ts';
import { treeOf } from './as-gates.ts';

export function isRetaught({ shape, pinned }: Gate): boolean {
  return shape.kind === 'modelled' && !pinned;
}

/** The tree with its modelled gates learned anew, from the events that they hold in the references. */
export function retaught(references: readonly Reference[], tree: GateTree, options: TrainOptions): GateTree {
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
  const taught = wanted.size > 0 ? treeOf(train(labelled, chooseMethod(), options)) : null;
  const gates = tree.gates.map(({ id, name, parent, shape, pinned }): Gate => ({
    id,
    name,
    parent,
    shape: taught?.gates.find((gate) => gate.id === id)?.shape ?? shape,
    ...(pinned && { pinned }),
  }));
  return { gates, matrices: tree.matrices, ...modelsUsedBy(gates, { ...tree.models, ...taught?.models }) };
}
