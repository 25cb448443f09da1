// Brings a saved model's gates into a group.
import { isDeepStrictEqual } from 'node:util';
import type { Gate } from '../../cytometry/gates/gate.ts';
import { outputsOf } from '../../cytometry/gates/kinds.ts';
import { populationsOf } from '../../cytometry/gates/tree.ts';
import type { Channel } from '../../cytometry/sample.ts';
import { InputError, type Warn } from '../../errors.ts';
import { matchChannel } from '../../gating/match-channels.ts';
import type { GateModel } from '../../gating/models/drawn/model.ts';
import { axesKeyOf } from '../../gating/models/drawn/shapes.ts';
import { gatesOf } from '../../session/document.ts';
import { requireChannels } from '../../session/edits/gate-editors.ts';
import { graft, topOf } from '../../session/edits/graft.ts';
import type { Transaction } from '../../session/transaction.ts';

/** A group's gates name their detectors, so a gate fitted on another would be counted on the wrong one. */
function requireSameDetectors(model: GateModel, channels: readonly Pick<Channel, 'name' | 'label'>[]): void {
  for (const [detector, marker] of model.markers) {
    matchChannel(channels, detector, marker, 'markers', () => {
      throw new InputError(
        `${marker} is not in ${detector}, where the model has it. A batch with this model follows markers.`,
      );
    });
  }
}

/** Each gate by its paths and axes, which are the same in every session that has it. */
function gatesByPlace(gates: readonly Gate[]): Map<string, string> {
  // New gates go inside a group's time gate, which a model from elsewhere may lack.
  const populations = populationsOf(gates);
  const top = populations.find(({ id }) => id === topOf(gates));
  const prefix = top ? `${top.path}/` : '';
  const paths = new Map(
    populations.map(({ id, path }) => [id, path.startsWith(prefix) ? path.slice(prefix.length) : path]),
  );
  return new Map(
    gates.map((gate) => [
      JSON.stringify([outputsOf(gate).map(({ id }) => paths.get(id)), axesKeyOf(gate.shape)]),
      gate.id,
    ]),
  );
}

/** Adds the model's gates, unless the group has them all. Returns the group's id for each of the model's gates. */
export function adoptModel(
  transaction: Transaction,
  group: string,
  model: GateModel,
  warn: Warn,
): Record<string, string> {
  const present = gatesByPlace(gatesOf(transaction.document, group));
  const { compensation, channels } = transaction.get('groups', group);
  requireSameDetectors(model, channels);
  if (present.size === 0 && compensation === 'file' && model.compensation !== 'file') {
    transaction.update('groups', group, { compensation: model.compensation });
    warn("The group was given the references' compensation.");
  } else if (!isDeepStrictEqual(compensation, model.compensation)) {
    warn("The group's compensation differs from that of the model's references. The group's was used.");
  }
  const found = [...gatesByPlace(model.tree.gates)].flatMap(([place, id]) =>
    present.has(place) ? [[id, present.get(place)!]] : [],
  );
  if (found.length === model.tree.gates.length) return Object.fromEntries(found);

  const markers = new Map(model.markers);
  transaction.update('groups', group, {
    channels: channels.map((channel) => ({
      ...channel,
      label: channel.label ?? markers.get(channel.name) ?? null,
    })),
  });
  requireChannels(model.tree.gates, transaction.get('groups', group), model.tree.matrices);
  const { idOf } = graft(transaction, model.tree, group, null);
  return Object.fromEntries(model.tree.gates.map(({ id }) => [id, idOf(id)]));
}
