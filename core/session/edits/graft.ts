import { MAX_GATES, type Gate, type GateTree, type Shape } from '../../cytometry/gates/gate.ts';
import { outputsOf, withDimensions, withNames, withPopulationIds } from '../../cytometry/gates/kinds.ts';
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import { InputError } from '../../errors.ts';
import { modelId, storedForm } from '../../gating/models/format.ts';
import { leftOutBy } from '../../gating/time-gate.ts';
import { folded } from '../../words.ts';
import { gatesOf, newId } from '../document.ts';
import { colourAt } from '../palette.ts';
import type { GroupGate } from '../records.ts';
import type { Transaction } from '../transaction.ts';

/** Without it, each of a thousand gates of one name would try all the numbers before its own. */
const lastNumbers = new WeakMap<Set<string>, Map<string, number>>();

/** `wish`, or with a number after it if it is taken. The result is taken from then on. */
export function claimName(taken: Set<string>, wish: string): string {
  const tried = lastNumbers.get(taken) ?? lastNumbers.set(taken, new Map()).get(taken)!;
  let name = wish;
  let number = tried.get(wish) ?? 1;
  while (taken.has(folded(name))) name = `${wish} ${++number}`;
  tried.set(wish, number);
  taken.add(folded(name));
  return name;
}

/** The folded names of the populations under each parent. Siblings differ, so that a path means one population. */
export function siblingNames(gates: readonly Gate[]): (parent: string | null) => Set<string> {
  const names = new Map(
    [...Map.groupBy(gates, ({ parent }) => parent)].map(([parent, own]) => [
      parent,
      new Set(own.flatMap(outputsOf).map(({ name }) => folded(name))),
    ]),
  );
  return (parent) => names.get(parent) ?? names.set(parent, new Set()).get(parent)!;
}

export function withFreeNames<G extends Gate>(gate: G, taken: Set<string>): G {
  return withNames(gate, (name) => claimName(taken, name));
}

/** The parent of a gate that is put on all events: the time gate if there is one, so that what was left out stays out. */
export function topOf(gates: readonly Gate[]): string | null {
  return gates.find((gate) => gate.parent === null && leftOutBy(gate.shape))?.id ?? null;
}

/** Adds gates whose ids are new to the session. */
export function addGates(
  transaction: Transaction,
  group: string,
  given: readonly Gate[],
  origin: GroupGate['origin'],
): void {
  transaction.get('groups', group);
  const existing = gatesOf(transaction.document, group);
  const top = topOf(existing);
  const gates = given.map((gate) => ({ ...gate, parent: gate.parent ?? top }));
  if (existing.length + gates.length > MAX_GATES)
    throw new InputError(`a group may have ${MAX_GATES} gates at most.`);
  inDependencyOrder([...existing, ...gates]);
  const namesUnder = siblingNames(existing);
  let order = transaction.nextOrder('gates');
  let colour = existing.flatMap(outputsOf).length;
  for (const gate of gates) {
    if (transaction.document.gates[gate.id]) throw new InputError('that gate is in the session already.');
    const colours = outputsOf(gate).map(() => colourAt(colour++));
    transaction.put('gates', {
      colours,
      ...withFreeNames(gate, namesUnder(gate.parent)),
      group,
      origin,
      order: order++,
    });
  }
}

export function addModels(transaction: Transaction, { models = {} }: Pick<GateTree, 'models'>): void {
  for (const [id, content] of Object.entries(models))
    if (!Object.hasOwn(transaction.document.models, id)) transaction.put('models', { id, content });
}

/** Translates the ids and matrix names of a tree into those that it was given in the session. */
export interface Graft {
  idOf(id: string): string;
  shapeOf(shape: Shape): Shape;
}

/** Adds a copy of some gates to a group. Those whose parent is not among them go under `parent`. */
export function graft(
  transaction: Transaction,
  { gates, matrices }: GateTree,
  group: string,
  parent: string | null,
): Graft {
  const ids = new Map(gates.flatMap((gate) => [gate, ...outputsOf(gate)]).map(({ id }) => [id, newId()]));
  const kept = new Map(Object.entries(transaction.get('groups', group).matrices));
  const matrixNames = new Map(
    Object.entries(matrices).map(([name, matrix]) => {
      const isSame = JSON.stringify(kept.get(name)) === JSON.stringify(matrix);
      const free = isSame ? name : claimName(new Set([...kept.keys(), '__proto__'].map(folded)), name);
      kept.set(free, matrix);
      return [name, free];
    }),
  );
  transaction.update('groups', group, { matrices: Object.fromEntries(kept) });

  const idOf = (id: string): string => ids.get(id) ?? id;
  function shapeOf(shape: Shape): Shape {
    return withDimensions(withPopulationIds(shape, idOf), (dimension) => ({
      ...dimension,
      compensation: matrixNames.get(dimension.compensation) ?? dimension.compensation,
    }));
  }
  const copies = gates.map((gate) => ({
    ...gate,
    id: idOf(gate.id),
    parent: (gate.parent !== null && ids.get(gate.parent)) || parent,
    shape: shapeOf(gate.shape),
  }));
  addGates(transaction, group, copies, 'template');
  return { idOf, shapeOf };
}

/** Returns the model's id. */
export function putModel(transaction: Transaction, model: object): string {
  const id = modelId(model);
  transaction.put('models', { id, content: storedForm(model) });
  return id;
}
