// Brings the gates of a Gating-ML file into a group.
import { isDeepStrictEqual } from 'node:util';
import { isDye } from '../../cytometry/channel-role.ts';
import { channelsOf, OWN_MATRIX } from '../../cytometry/dimension.ts';
import type { Gate, GateTree } from '../../cytometry/gates/gate.ts';
import { dimensionsOf, withPartsOf } from '../../cytometry/gates/kinds.ts';
import { asOwnMatrix, withoutNamedMatrix } from '../../cytometry/gates/named-matrix.ts';
import { findChannel } from '../../cytometry/sample.ts';
import type { Warn } from '../../errors.ts';
import { type FileVersion, isFileNamed, withoutVersions } from '../../formats/gating-ml/cytobank.ts';
import { leftOutBy } from '../../gating/time-gate.ts';
import { listed, quoted } from '../../words.ts';
import { compensationFor, gatesOf, samplesOf, versionId } from '../document.ts';
import type { Group } from '../records.ts';
import type { Transaction } from '../transaction.ts';
import { applyEdit } from './apply-edit.ts';
import { requireChannels } from './gate-editors.ts';
import { graft } from './graft.ts';

/** Whether another matrix in the group could change the gate's count. A model may read any channel. */
function followsCompensation({ shape }: Gate, { channels }: Group, detectors: readonly string[]): boolean {
  const isCompensable = (name: string): boolean => {
    const channel = channels[findChannel(channels, name)];
    return !channel || isDye(channel) || detectors.includes(channel.name);
  };
  return (
    shape.kind === 'modelled' ||
    dimensionsOf(shape)
      .filter(({ compensation }) => compensation === OWN_MATRIX)
      .flatMap(channelsOf)
      .some(isCompensable)
  );
}

/** A matrix that stayed with the gates would be on no screen, so it becomes the group's wherever that changes no count. */
function withGroupMatrix(transaction: Transaction, id: string, tree: GateTree, warn: Warn): GateTree {
  const { document } = transaction;
  const group = transaction.get('groups', id);
  const names = Object.keys(tree.matrices);
  if (names.length === 0) return tree;
  const [name] = names;
  const matrix = asOwnMatrix(tree.matrices[name], group.channels);
  const current = group.compensation;
  const isShared = samplesOf(document, id).every(
    (sample) => compensationFor(document, sample.id) === current,
  );
  if (names.length === 1) {
    if (
      typeof current !== 'string' &&
      isShared &&
      isDeepStrictEqual(asOwnMatrix(current, group.channels), matrix)
    )
      return withoutNamedMatrix(tree, name, current.fluorochromes);
    const gates = [...gatesOf(document, id), ...tree.gates];
    if (!gates.some((gate) => followsCompensation(gate, group, matrix.detectors))) {
      applyEdit(transaction, { type: 'setCompensation', group: id, compensation: matrix });
      warn(`${group.name} now has the compensation matrix that the gates were drawn with.`);
      return withoutNamedMatrix(tree, name, matrix.fluorochromes);
    }
  }
  warn(
    `The gates keep their own compensation (${listed(names.map((own) => quoted(own)))}), since other gates use another. The compensation of ${group.name} does not change them, and their axes say so.`,
  );
  return tree;
}

/** `versions` are Cytobank's per-file gates, which become the samples' own. Returns how many gates the group gained. */
export function importTree(
  transaction: Transaction,
  group: string,
  given: GateTree,
  versions: readonly FileVersion[],
  warn: Warn,
): number {
  requireChannels(given.gates, transaction.get('groups', group), given.matrices);
  const tree = withGroupMatrix(transaction, group, given, warn);
  const gates = withoutVersions(tree.gates, versions);
  const { idOf, shapeOf } = graft(transaction, { ...tree, gates }, group, null);

  const { document } = transaction;
  const samples = samplesOf(document, group);
  const timeGate = gates.find(({ shape }) => leftOutBy(shape)?.length);
  if (timeGate && samples.length > 1)
    warn(
      `${timeGate.name} leaves one sample's stretches of time out of every sample. Correct them under Quality.`,
    );
  const shapes = new Map(tree.gates.map(({ id, shape }) => [id, shape]));
  const absent = new Set<string>();
  for (const version of versions) {
    const gate = idOf(version.gate);
    const shape = withPartsOf(shapeOf(shapes.get(version.id)!), document.gates[gate].shape);
    const owners = samples.filter(({ id }) => isFileNamed(document.files[id].location, version.file));
    if (owners.length === 0) absent.add(version.file);
    for (const { id: sample } of owners)
      transaction.put('versions', { id: versionId(gate, sample), gate, sample, origin: 'template', shape });
  }
  if (absent.size > 0)
    warn(
      `The gates that are tailored to ${listed([...absent])} were left out, since the group has no file of that name.`,
    );
  return gates.length;
}
