import { channelsOf } from '../../cytometry/dimension.ts';
import type { Gate } from '../../cytometry/gates/gate.ts';
import { dimensionsOf, inputsOf, outputsOf, withNames } from '../../cytometry/gates/kinds.ts';
import { inDependencyOrder } from '../../cytometry/gates/tree.ts';
import { findChannel } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { counted, folded, listed, quoted } from '../../words.ts';
import { dependentsOf, gatesFor, gatesOf, isSettled, makerOf, versionId } from '../document.ts';
import type { Group, GroupGate, Version } from '../records.ts';
import type { Transaction } from '../transaction.ts';
import type { Edit, Editors } from './edit.ts';
import { addGates, graft, siblingNames, topOf, withFreeNames } from './graft.ts';

export function removeVersions(transaction: Transaction, test: (version: Version) => boolean): void {
  for (const { id } of Object.values(transaction.document.versions).filter(test))
    transaction.remove('versions', id);
}

/** Refuses gates on channels that a group does not have. */
export function requireChannels(gates: readonly Gate[], group: Group, matrices: Group['matrices']): void {
  const dyes = [...Object.values(matrices), group.compensation]
    .flatMap((matrix) => (typeof matrix === 'string' ? [] : matrix.fluorochromes))
    .map(folded);
  const wanted = new Set(gates.flatMap(({ shape }) => dimensionsOf(shape)).flatMap(channelsOf));
  const missing = [...wanted].filter(
    (name) => !dyes.includes(folded(name)) && findChannel(group.channels, name) < 0,
  );
  if (missing.length > 0)
    throw new InputError(`the gates need ${listed(missing)}, which ${group.name} does not have.`);
}

function findPopulation(
  transaction: Transaction,
  population: string,
): { gate: GroupGate; index: number; name: string } {
  const gate = makerOf(Object.values(transaction.document.gates), population);
  if (!gate) throw new InputError('that population is no longer in the session.');
  const index = outputsOf(gate).findIndex(({ id }) => id === population);
  return { gate, index, name: outputsOf(gate)[index].name };
}

function siblingsOf(transaction: Transaction, { id, group }: GroupGate, parent: string | null): Set<string> {
  return siblingNames(gatesOf(transaction.document, group).filter((other) => other.id !== id))(parent);
}

export const gateEditors: Editors<Extract<Edit['type'], `${string}${'Gate' | 'Population'}`>> = {
  addGate(transaction, { group, gate }) {
    addGates(transaction, group, [gate], 'drawn');
    return `Draw ${transaction.get('gates', gate.id).name}`;
  },

  reshapeGate(transaction, { gate: id, shape, sample }) {
    const gate = transaction.get('gates', id);
    const linksOf = (of: Gate): string =>
      JSON.stringify([inputsOf(of), outputsOf(of).map((output) => output.id)]);
    if (linksOf({ ...gate, shape }) !== linksOf(gate))
      throw new InputError('a new shape must make the same populations from the same ones.');
    if (sample === undefined) {
      transaction.update('gates', id, { shape, origin: 'drawn' });
      return `Adjust ${gate.name}`;
    }
    const { name, group } = transaction.get('samples', sample);
    if (group !== gate.group) throw new InputError(`${gate.name} belongs to another group than ${name}.`);
    transaction.put('versions', { id: versionId(id, sample), gate: id, sample, origin: 'drawn', shape });
    return `Tailor ${gate.name} to ${name}`;
  },

  resetGate(transaction, { gate, samples }) {
    for (const sample of samples) transaction.remove('versions', versionId(gate, sample));
    const where =
      samples.length === 1 ? transaction.get('samples', samples[0]).name : counted(samples.length, 'sample');
    return `Reset ${transaction.get('gates', gate).name} in ${where}`;
  },

  shareGate(transaction, { gate: id, sample }) {
    const { name } = transaction.get('samples', sample);
    const gate = gatesFor(transaction.document, sample).find((own) => own.id === id);
    if (!gate) throw new InputError(`${name} has no such gate.`);
    transaction.put('gates', { ...gate, origin: 'drawn' });
    removeVersions(transaction, (version) => version.gate === id);
    return `Give every sample the ${gate.name} of ${name}`;
  },

  pinGate(transaction, { gate, pinned }) {
    transaction.update('gates', gate, { pinned });
    if (pinned) removeVersions(transaction, (version) => version.gate === gate && !isSettled(version));
    return `${pinned ? 'Pin' : 'Unpin'} ${transaction.get('gates', gate).name}`;
  },

  acceptGate(transaction, { gate, sample }) {
    const { id, review } = transaction.get('versions', versionId(gate, sample));
    if (review) transaction.update('versions', id, { review: { ...review, accepted: true } });
    return `Accept ${transaction.get('gates', gate).name} in ${transaction.get('samples', sample).name}`;
  },

  renamePopulation(transaction, { population, name }) {
    const { gate, index, name: before } = findPopulation(transaction, population);
    const taken = siblingNames(gatesOf(transaction.document, gate.group))(gate.parent);
    if (folded(name) !== folded(before) && taken.has(folded(name)))
      throw new InputError(`there is a ${quoted(name)} beside it already.`);
    transaction.put(
      'gates',
      withNames(gate, (own, place) => (place === index ? name : own)),
    );
    return `Rename ${before} to ${name}`;
  },

  recolourPopulation(transaction, { population, colour }) {
    const { gate, index, name } = findPopulation(transaction, population);
    transaction.update('gates', gate.id, { colours: gate.colours.with(index, colour) });
    return `Recolour ${name}`;
  },

  moveGate(transaction, { gate: id, parent: wanted }) {
    const gate = transaction.get('gates', id);
    const others = gatesOf(transaction.document, gate.group).filter((other) => other.id !== id);
    const parent = wanted ?? topOf(others);
    transaction.put('gates', withFreeNames({ ...gate, parent }, siblingsOf(transaction, gate, parent)));
    inDependencyOrder(gatesOf(transaction.document, gate.group));
    // A shape that was fitted to the old parent's events says nothing of the new one's.
    removeVersions(transaction, (version) => version.gate === id && !isSettled(version));
    return `Move ${gate.name} into ${parent === null ? 'all events' : findPopulation(transaction, parent).name}`;
  },

  copyGate(transaction, { gate: id, group, parent }) {
    const gate = transaction.get('gates', id);
    const gates = dependentsOf(gatesOf(transaction.document, gate.group), gate, (child) => [child.parent]);
    const { matrices } = transaction.get('groups', gate.group);
    if (group !== gate.group) requireChannels(gates, transaction.get('groups', group), matrices);
    const { idOf, shapeOf } = graft(transaction, { gates, matrices }, group, parent);
    for (const version of group === gate.group ? Object.values(transaction.document.versions) : []) {
      const copy = idOf(version.gate);
      if (copy !== version.gate)
        transaction.put('versions', {
          ...version,
          id: versionId(copy, version.sample),
          gate: copy,
          shape: shapeOf(version.shape),
        });
    }
    return `Copy ${gate.name}`;
  },

  deleteGate(transaction, { gate: id }) {
    const gate = transaction.get('gates', id);
    const gone = new Set(
      dependentsOf(gatesOf(transaction.document, gate.group), gate).map((each) => each.id),
    );
    for (const each of gone) transaction.remove('gates', each);
    removeVersions(transaction, (version) => gone.has(version.gate));
    return `Delete ${gate.name}${gone.size > 1 ? ` and ${counted(gone.size - 1, 'dependent gate')}` : ''}`;
  },
};
