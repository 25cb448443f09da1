import { channelRole, describesCells } from '../../cytometry/channel-role.ts';
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import { InputError } from '../../errors.ts';
import { leftOutBy, timeGate } from '../../gating/time-gate.ts';
import { gatesOf, newId, versionId, type Document } from '../document.ts';
import type { Group, GroupGate } from '../records.ts';
import type { Transaction } from '../transaction.ts';
import type { Editors } from './edit.ts';
import { addGates, siblingNames, withFreeNames } from './graft.ts';

export function timeGateOf(document: Document, group: string): GroupGate | undefined {
  return gatesOf(document, group).find(({ shape }) => leftOutBy(shape));
}

function axesOf({ channels }: Group): [time: string, other: string] {
  const time = channels.find((channel) => channelRole(channel) === 'time');
  const other = channels.find(describesCells);
  if (!time || !other) throw new InputError('a time gate needs a Time channel, and these samples have none.');
  return [time.name, other.name];
}

/** It keeps all events until a sample has its own. */
function addTimeGate(transaction: Transaction, group: Group): string {
  const id = newId();
  addGates(
    transaction,
    group.id,
    [{ id, name: 'Steady', parent: null, shape: timeGate(...axesOf(group), []), pinned: true }],
    'drawn',
  );
  return id;
}

/** A gate beside the time gate would count what was left out. An imported time gate may have such neighbours. */
function putAboveOthers(transaction: Transaction, { id, group, parent }: GroupGate): void {
  if (parent !== null) return;
  const gates = gatesOf(transaction.document, group);
  const taken = siblingNames(gates)(id);
  for (const top of gates.filter((gate) => gate.parent === null && gate.id !== id))
    transaction.put('gates', withFreeNames({ ...top, parent: id }, taken));
  inDependencyOrder(gatesOf(transaction.document, group));
}

export const timeEditors: Editors<'leaveOutTimes'> = {
  leaveOutTimes(transaction, { sample, stretches }) {
    const { name, group: id } = transaction.get('samples', sample);
    const group = transaction.get('groups', id);
    const gate = timeGateOf(transaction.document, id)?.id ?? addTimeGate(transaction, group);
    putAboveOthers(transaction, transaction.get('gates', gate));
    const shape = timeGate(...axesOf(group), stretches);
    transaction.put('versions', { id: versionId(gate, sample), gate, sample, origin: 'drawn', shape });
    return `Set the time gate of ${name}`;
  },
};
