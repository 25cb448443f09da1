// The groups of a batch's session. Ids follow from content, so that a later run finds its way among them.
import { basename, dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Gate } from '../cytometry/gates/gate.ts';
import { outputsOf, withPopulationIds } from '../cytometry/gates/kinds.ts';
import { loadSample } from '../formats/load-sample.ts';
import { withIds } from '../session/case-layout.ts';
import type { Document } from '../session/document.ts';
import { addGates, addModels, claimName, putModel } from '../session/edits/graft.ts';
import { panelOf } from '../session/files.ts';
import type { Group } from '../session/records.ts';
import type { Transaction } from '../session/transaction.ts';
import { folded } from '../words.ts';
import { scalesOf } from './gate-task.ts';
import { fingerprint, idFrom } from './plan.ts';
import type { SampleResult } from './task.ts';
import type { Template } from './template.ts';

/** A gate as it is in one group, whose ids are its own. */
export function inGroup<G extends Gate>(group: string, gate: G): G {
  const idOf = (id: string): string => idFrom(group, id);
  const shape = withPopulationIds(gate.shape, idOf);
  return { ...gate, id: idOf(gate.id), parent: gate.parent === null ? null : idOf(gate.parent), shape };
}

/** What a sample's own version of a gate cannot change. */
function frameOf({ parent, shape }: Gate): unknown {
  return [
    parent,
    shape.kind === 'quadrant' ? shape.quadrants.map(({ id, stretches }) => [id, stretches]) : null,
  ];
}

/** Equal for samples that can share a group. */
export function kinOf({ panel, member }: SampleResult, { tree, name }: Template): string {
  const frames = member.gates.map((gate) => [
    gate.id,
    outputsOf(gate).map((each) => each.name),
    frameOf(gate),
  ]);
  const shapes = tree?.gates.map(({ shape }) => shape);
  return idFrom(name, panel, panelOf(member.channels), member.matrices, frames, shapes);
}

/** A person may have changed the group so that it would no longer count this sample as the batch did. */
function stillFits({ groups, gates }: Document, group: string, { member }: SampleResult): boolean {
  const { channels, matrices } = groups[group];
  return (
    panelOf(channels) === panelOf(member.channels) &&
    Object.entries(member.matrices).every(([name, matrix]) => isDeepStrictEqual(matrices[name], matrix)) &&
    member.gates
      .map((gate) => inGroup(group, gate))
      .every((gate) => gates[gate.id] && fingerprint(frameOf(gates[gate.id])) === fingerprint(frameOf(gate)))
  );
}

function channelsOf({ name, file, member }: SampleResult, template: Template): Group['channels'] {
  if (template.channels) return template.channels;
  const source = { name, path: file.location, dataset: file.dataset };
  const scales = member.scales ?? scalesOf(loadSample(source, { compensation: member.compensation }));
  return member.channels.map((channel, index) => ({ ...channel, scale: scales[index] }));
}

/** Gives a group the template's scales, layout and ranking, none of which changes a population. */
export function dress(
  transaction: Transaction,
  group: string,
  { channels, layout, ranking }: Template,
): void {
  const idOf = (id: string): string => idFrom(group, id);
  transaction.update('groups', group, {
    ...(channels && { channels }),
    layout: layout && withIds(layout, idOf),
  });
  if (!ranking) return transaction.remove('rankings', group);
  const model = putModel(transaction, ranking.model);
  const within = ranking.within && idOf(ranking.within);

  transaction.put('rankings', {
    id: group,
    model,
    references: [],
    within,
    criteria: ranking.criteria,
    notes: [],
  });
}

/** The group that a sample can join, which is founded if there is none. */
export function groupFor(transaction: Transaction, result: SampleResult, template: Template): string {
  const { document } = transaction;
  const { panel, member, file } = result;
  const kin = kinOf(result, template);
  let id = kin;
  while (document.groups[id] && !stillFits(document, id, result)) id = idFrom(id);
  addModels(transaction, template.tree ?? {});
  if (document.groups[id]) return id;
  const taken = new Set(Object.values(document.groups).map(({ name }) => folded(name)));
  transaction.put('groups', {
    id,
    order: transaction.nextOrder('groups'),
    name: claimName(taken, template.name ?? (basename(dirname(file.location)) || 'Samples')),
    panel,
    channels: channelsOf(result, template),
    compensation: member.compensation,
    matrices: member.matrices,
  });
  const gates = template.tree?.gates ?? member.gates;
  addGates(
    transaction,
    id,
    gates.map((gate) => inGroup(id, gate)),
    'template',
  );
  dress(transaction, id, template);
  return id;
}
