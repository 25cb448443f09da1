import { basename } from 'node:path';
import { inputsOf, outputsOf } from '../cytometry/gates/kinds.ts';
import { InputError } from '../errors.ts';
import type { WorkspaceGates } from '../formats/flowjo/build-gates.ts';
import { gatesFor, locateFiles } from '../formats/flowjo/match.ts';
import type { Workspace } from '../formats/flowjo/workspace.ts';
import type { Progress } from '../runtime/progress.ts';
import { versionId } from '../session/document.ts';
import { graft } from '../session/edits/graft.ts';
import type { Transaction } from '../session/transaction.ts';
import { listed } from '../words.ts';
import { addArrivals, addGroupFor, putSamples, readArrivals, type Arrival } from './add-samples.ts';
import type { EngineContext } from './engine.ts';

type Imported = [Arrival, WorkspaceGates];

/** The value that most members have. */
function commonest<T>(values: readonly T[]): T {
  return [...Map.groupBy(values, (value) => JSON.stringify(value)).values()].reduce((most, same) =>
    same.length > most.length ? same : most,
  )[0];
}

/** The group takes what most members have, and the others keep their own. */
function addMembers(transaction: Transaction, members: Imported[]): void {
  const [[first, { tree, scales }]] = members;
  const group = addGroupFor(transaction, first);
  const compensation = commonest(members.map(([, gates]) => gates.compensation));
  const channels = group.channels.map((channel) =>
    Object.hasOwn(scales, channel.name) ? { ...channel, scale: scales[channel.name] } : channel,
  );
  transaction.update('groups', group.id, { compensation, channels });
  const template = tree.gates.map((gate, index) => ({
    ...gate,
    shape: commonest(members.map(([, own]) => own.tree.gates[index].shape)),
  }));
  const { idOf, shapeOf } = graft(transaction, { ...tree, gates: template }, group.id, null);

  const differs = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);
  putSamples(
    transaction,
    group.id,
    members.map(([arrival]) => arrival),
  ).forEach((sample, place) => {
    const own = members[place][1];
    const counts = Object.entries(own.storedCounts).filter(([id]) => idOf(id) !== id);
    transaction.update('samples', sample, {
      importedCounts: Object.fromEntries(counts.map(([id, count]) => [idOf(id), count])),
      ...(differs(own.compensation, compensation) && { compensation: own.compensation }),
    });
    for (const { id, shape } of own.tree.gates.filter((gate, index) =>
      differs(gate.shape, template[index].shape),
    )) {
      transaction.put('versions', {
        id: versionId(idOf(id), sample),
        gate: idOf(id),
        sample,
        origin: 'template',
        shape: shapeOf(shape),
      });
    }
  });
}

/**
 * Adds a FlowJo workspace's samples with their gates, as one step, and warns of what could not be imported.
 * `inputs` say where the files are, if they are not where the workspace has them.
 */
export async function importWorkspace(
  context: EngineContext,
  workspace: Workspace,
  path: string,
  inputs: readonly string[],
  progress: Progress,
): Promise<void> {
  const { found, missing } =
    inputs.length > 0 ? { found: inputs, missing: [] } : locateFiles(workspace, path);
  const lost = `These files were not found, or not told apart from others: ${listed(missing)}. Put them beside the workspace, and import it again.`;
  if (found.length === 0)
    throw new InputError(`${path}: ${missing.length > 0 ? lost : 'it has no samples.'}`);
  if (missing.length > 0) progress.warn(lost);
  const gated = new Map<Arrival, WorkspaceGates>();
  // Samples that the session has already arrive again, since the workspace's gates may differ from theirs.
  const arrivals = await readArrivals(context, found, progress, {
    again: true,
    onSample: (arrival, sample, source) => gated.set(arrival, gatesFor(workspace, sample, source.path)),
  });
  context.session.edit((transaction) => {
    const structureOf = ([{ panel }, { tree }]: Imported): string =>
      JSON.stringify([
        panel,
        tree.matrices,
        tree.gates.map((gate) => [outputsOf(gate).map(({ id }) => id), inputsOf(gate)]),
      ]);
    for (const members of Map.groupBy(gated, structureOf).values()) addMembers(transaction, members);
    addArrivals(
      transaction,
      arrivals.filter((arrival) => !gated.has(arrival)),
    );
    return `Import ${basename(path)}`;
  });
  const bySample = [...gated].flatMap(([{ name }, gates]) => gates.notes.map((note) => ({ name, note })));
  const gateNotes = [...Map.groupBy(bySample, ({ note }) => note)].map(
    ([note, named]) =>
      `${listed(
        named.map(({ name }) => name),
        3,
      )}: ${note}`,
  );
  for (const note of [...workspace.notes, ...gateNotes]) progress.warn(note);
}
