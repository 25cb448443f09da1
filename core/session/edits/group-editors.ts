import { unmixingMatrix } from '../../cytometry/compensation.ts';
import { requireChannel } from '../../cytometry/sample.ts';
import { InputError } from '../../errors.ts';
import { requireDetectors } from '../../formats/load-sample.ts';
import { counted, folded } from '../../words.ts';
import { withIds } from '../case-layout.ts';
import { gatesOf, newId, samplesOf, versionId } from '../document.ts';
import type { Group } from '../records.ts';
import type { Transaction } from '../transaction.ts';
import type { Edit, Editors } from './edit.ts';
import { removeVersions } from './gate-editors.ts';
import { claimName, graft } from './graft.ts';

export function addGroup(transaction: Transaction, group: Omit<Group, 'id' | 'order'>): Group {
  const taken = new Set(Object.values(transaction.document.groups).map(({ name }) => folded(name)));
  const added = {
    ...group,
    id: newId(),
    order: transaction.nextOrder('groups'),
    name: claimName(taken, group.name),
  };
  transaction.put('groups', added);
  return added;
}

/** An empty group that has gates stays, since they may be meant for the next samples. */
function dropEmptyGroups(transaction: Transaction): void {
  const { document } = transaction;
  for (const { id } of Object.values(document.groups)) {
    if (samplesOf(document, id).length + gatesOf(document, id).length === 0) transaction.remove('groups', id);
  }
}

/** The samples take their gates along, tailored ones too, so no count changes. */
function splitOff(transaction: Transaction, from: Group, samples: Set<string>): Group {
  const group = addGroup(transaction, from);
  const { idOf, shapeOf } = graft(
    transaction,
    { gates: gatesOf(transaction.document, from.id), matrices: from.matrices },
    group.id,
    null,
  );
  if (from.layout) transaction.update('groups', group.id, { layout: withIds(from.layout, idOf) });
  for (const version of Object.values(transaction.document.versions).filter(({ sample }) =>
    samples.has(sample),
  )) {
    const gate = idOf(version.gate);
    transaction.put('versions', {
      ...version,
      id: versionId(gate, version.sample),
      gate,
      shape: shapeOf(version.shape),
    });
  }
  return group;
}

export const groupEditors: Editors<
  Extract<Edit['type'], `set${string}` | `${string}${'Group' | 'Samples'}`>
> = {
  renameGroup(transaction, { group, name }) {
    const before = transaction.get('groups', group).name;
    transaction.update('groups', group, { name });
    return `Rename ${before} to ${name}`;
  },

  setMarkers(transaction, { group, markers }) {
    const { name, channels } = transaction.get('groups', group);
    const given = new Map(markers);
    transaction.update('groups', group, {
      channels: channels.map((channel) =>
        given.has(channel.name) ? { ...channel, label: given.get(channel.name) || null } : channel,
      ),
    });
    return markers.length === 1 ? `Name the marker of ${markers[0][0]}` : `Name the markers of ${name}`;
  },

  setRole(transaction, { group, channel, role }) {
    const { channels } = transaction.get('groups', group);
    const index = requireChannel(channels, channel);
    const { role: _before, ...rest } = channels[index];
    transaction.update('groups', group, { channels: channels.with(index, role ? { ...rest, role } : rest) });
    return `Change the role of ${rest.name}`;
  },

  setScale(transaction, { group, channel, scale }) {
    const { channels } = transaction.get('groups', group);
    transaction.update('groups', group, {
      channels: channels.map((each) => (each.name === channel ? { ...each, scale } : each)),
    });
    return `Change the scale of ${channel}`;
  },

  setCompensation(transaction, { group, compensation }) {
    const { name, channels, compensation: before, keptMatrix } = transaction.get('groups', group);
    if (typeof compensation !== 'string') {
      requireDetectors(channels, compensation);
      unmixingMatrix(compensation);
    }
    const ownMatrix = typeof before === 'string' ? keptMatrix : before;
    transaction.update('groups', group, {
      compensation,
      keptMatrix: typeof compensation === 'string' ? ownMatrix : undefined,
    });
    for (const { id } of samplesOf(transaction.document, group))
      transaction.update('samples', id, { compensation: undefined });
    return `Change the compensation of ${name}`;
  },

  setDetails(transaction, { details }) {
    for (const [sample, values] of details) {
      const merged = new Map([...transaction.get('samples', sample).details, ...values]);
      transaction.update('samples', sample, { details: [...merged].filter(([, value]) => value !== '') });
    }
    return `Edit the details of ${details.length === 1 ? transaction.get('samples', details[0][0]).name : counted(details.length, 'sample')}`;
  },

  moveSamples(transaction, { samples, group }) {
    const sources = [...new Set(samples.map((id) => transaction.get('samples', id).group))].map((id) =>
      transaction.get('groups', id),
    );
    if (group === undefined && sources.length > 1)
      throw new InputError('a new group takes samples from one group only.');
    const moved = new Set(samples.filter((id) => transaction.get('samples', id).group !== group));
    const target =
      group === undefined ? splitOff(transaction, sources[0], moved) : transaction.get('groups', group);
    const detectorsOf = ({ channels }: Group): string =>
      channels
        .map(({ name }) => folded(name))
        .sort()
        .join('\n');
    if (sources.some((source) => detectorsOf(source) !== detectorsOf(target)))
      throw new InputError(`${target.name} has other detectors than these samples.`);
    for (const id of moved)
      transaction.update('samples', id, {
        group: target.id,
        importedCounts: undefined,
        ...(group !== undefined && { reference: undefined }),
      });
    removeVersions(
      transaction,
      ({ sample, gate }) => moved.has(sample) && transaction.get('gates', gate).group !== target.id,
    );
    dropEmptyGroups(transaction);
    return `Move ${counted(moved.size, 'sample')} to ${target.name}`;
  },

  setReferences(transaction, { samples, reference }) {
    for (const id of samples) transaction.update('samples', id, { reference });
    // To make a sample a reference is to approve its gates.
    for (const { id, sample, review } of Object.values(transaction.document.versions)) {
      if (reference && review && samples.includes(sample))
        transaction.update('versions', id, { review: { ...review, accepted: true } });
    }
    const names =
      samples.length === 1 ? transaction.get('samples', samples[0]).name : counted(samples.length, 'sample');
    return `${reference ? 'Mark' : 'Unmark'} ${names} as reference`;
  },

  removeSamples(transaction, { samples }) {
    const gone = new Set(samples);
    const label = `Remove ${gone.size === 1 ? transaction.get('samples', samples[0]).name : counted(gone.size, 'sample')}`;
    for (const id of gone) transaction.remove('samples', id);
    removeVersions(transaction, ({ sample }) => gone.has(sample));
    dropEmptyGroups(transaction);
    return label;
  },
};
