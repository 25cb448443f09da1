// Puts a workspace's samples and gates into the groups of a session. No gate that the session has is changed or removed.
import type { Gate } from '../cytometry/gates/gate.ts';
import { inputsOf, outputsOf, withPartsOf, withPopulationIds } from '../cytometry/gates/kinds.ts';
import { inDependencyOrder } from '../cytometry/gates/tree.ts';
import type { Warn } from '../errors.ts';
import type { WorkspaceGates } from '../formats/flowjo/build-gates.ts';
import { compensationFor, gatesOf, samplesOf, versionId } from '../session/document.ts';
import { applyEdit } from '../session/edits/apply-edit.ts';
import { graft, type Graft } from '../session/edits/graft.ts';
import { timeGateOf } from '../session/edits/time-editors.ts';
import type { GroupGate } from '../session/records.ts';
import { digestOf } from '../session/sign-off.ts';
import type { Transaction } from '../session/transaction.ts';
import { listed } from '../words.ts';
import { addGroupFor, putSamples, type Arrival } from './add-samples.ts';

export interface Imported {
  arrival: Arrival;
  gates: WorkspaceGates;
  /** Its id, if the session has it already. */
  sample?: string;
}

type Placed = Required<Imported>;

const isPlaced = (member: Imported): member is Placed => member.sample !== undefined;
const differs = (a: unknown, b: unknown): boolean => digestOf(a) !== digestOf(b);
const namesOf = (items: readonly { name: string }[]): string =>
  listed(
    items.map(({ name }) => name),
    3,
  );

/** The value that most members have. */
function commonest<T>(values: readonly T[]): T {
  return [...Map.groupBy(values, (value) => JSON.stringify(value)).values()].reduce((most, same) =>
    same.length > most.length ? same : most,
  )[0];
}

/** Samples can share a group if their trees differ in shapes alone. */
function structureOf({ arrival, gates: { tree } }: Imported): string {
  return JSON.stringify([
    arrival.panel,
    tree.matrices,
    tree.gates.map((gate) => [outputsOf(gate).map(({ id }) => id), inputsOf(gate)]),
  ]);
}

/** A name that was taken gets a number after it. */
function isNamedAfter(name: string, wish: string): boolean {
  return name.startsWith(wish) && /^( \d+)?$/.test(name.slice(wish.length));
}

/** The group's gates that are the workspace's already, for each of the members. Null unless it has them all. */
function existingCopy({ document }: Transaction, group: string, members: readonly Placed[]): Graft | null {
  const { gates, matrices } = members[0].gates.tree;
  const own = gatesOf(document, group);
  const kept = document.groups[group].matrices;
  if (
    gates.length === 0 ||
    Object.entries(matrices).some(([name, matrix]) => differs(matrix, kept[name] ?? null))
  )
    return null;
  const timeGate = timeGateOf(document, group)?.id ?? null;
  const ids = new Map<string, string>();
  const idOf = (id: string): string => ids.get(id) ?? id;
  const places = new Map(gates.map(({ id }, place) => [id, place]));

  function isCopy(candidate: GroupGate, gate: Gate): boolean {
    const names = outputsOf(candidate).map(({ name }) => name);
    if (!outputsOf(gate).every(({ name }, place) => isNamedAfter(names[place] ?? '', name))) return false;
    // A gate on all events may have been put under the time gate.
    const parents = gate.parent === null ? [null, timeGate] : [idOf(gate.parent)];
    if (!parents.includes(candidate.parent)) return false;
    return members.every(({ sample, gates: { tree } }) => {
      const has = document.versions[versionId(candidate.id, sample)]?.shape ?? candidate.shape;
      const wanted = withPopulationIds(tree.gates[places.get(gate.id)!].shape, idOf);
      return !differs(withPartsOf(wanted, has), has);
    });
  }
  const taken = new Set<GroupGate>();
  for (const gate of inDependencyOrder(gates)) {
    const copy = own.findLast((candidate) => !taken.has(candidate) && isCopy(candidate, gate));
    if (!copy) return null;
    taken.add(copy);
    ids.set(gate.id, copy.id);
    outputsOf(gate).forEach(({ id }, place) => ids.set(id, outputsOf(copy)[place].id));
  }
  return { idOf, shapeOf: (shape) => withPopulationIds(shape, idOf) };
}

/** The group takes the shapes and the compensation that most members have. */
function addTree(transaction: Transaction, id: string, members: readonly Imported[], warn: Warn): Graft {
  const [{ tree, scales }] = members.map(({ gates }) => gates);
  const group = transaction.get('groups', id);
  const isGated = gatesOf(transaction.document, id).length > 0;
  if (isGated && tree.gates.length > 0)
    warn(
      `${group.name} keeps the gates that it had. The workspace's gates were added beside them, with a number after any name that was taken.`,
    );
  const channels = group.channels.map((channel) =>
    !isGated && Object.hasOwn(scales, channel.name) ? { ...channel, scale: scales[channel.name] } : channel,
  );
  const compensation = commonest(members.map(({ gates }) => gates.compensation));
  transaction.update('groups', id, { compensation, channels });
  const template = tree.gates.map((gate, index) => ({
    ...gate,
    shape: commonest(members.map(({ gates }) => gates.tree.gates[index].shape)),
  }));
  return graft(transaction, { ...tree, gates: template }, id, null);
}

/** A member keeps its own shapes and compensation where they are not its group's. */
function tailor(transaction: Transaction, { sample, gates: own }: Placed, { idOf, shapeOf }: Graft): void {
  const { group, importedCounts } = transaction.get('samples', sample);
  const counts = Object.entries(own.storedCounts).filter(([id]) => idOf(id) !== id);
  transaction.update('samples', sample, {
    importedCounts: {
      ...importedCounts,
      ...Object.fromEntries(counts.map(([id, count]) => [idOf(id), count])),
    },
    compensation: differs(own.compensation, transaction.get('groups', group).compensation)
      ? own.compensation
      : undefined,
  });
  for (const { id, shape: drawn } of own.tree.gates) {
    const gate = transaction.get('gates', idOf(id));
    const shape = shapeOf(drawn);
    const version = versionId(gate.id, sample);
    if (!transaction.document.versions[version] && differs(withPartsOf(shape, gate.shape), gate.shape))
      transaction.put('versions', { id: version, gate: gate.id, sample, origin: 'template', shape });
  }
}

/** The members' own group, or a copy of it if the workspace's gates must not reach its other samples. */
function groupToGate(
  transaction: Transaction,
  placed: readonly Placed[],
  imported: ReadonlySet<string>,
  warn: Warn,
): string {
  const { document } = transaction;
  const samples = placed.map(({ sample }) => sample);
  const group = transaction.get('groups', document.samples[samples[0]].group);
  const others = samplesOf(document, group.id).filter(({ id }) => !samples.includes(id));
  if (others.length === 0) return group.id;
  if (gatesOf(document, group.id).length === 0 && !others.some(({ id }) => imported.has(id))) {
    warn(
      `${namesOf(others)}: not in the workspace, but in the group ${group.name}, which now has its gates and compensation.`,
    );
    return group.id;
  }
  applyEdit(transaction, { type: 'moveSamples', samples });
  return document.samples[samples[0]].group;
}

/** The members have one structure, and those that the session has are in one group. */
function addMembers(
  transaction: Transaction,
  members: readonly Imported[],
  imported: ReadonlySet<string>,
  warn: Warn,
): void {
  const placed = members.filter(isPlaced);
  const fresh = members.filter((member) => !isPlaced(member));
  const home = placed.length > 0 ? transaction.get('samples', placed[0].sample).group : null;
  const copy = home === null ? null : existingCopy(transaction, home, placed);
  const group =
    home === null
      ? addGroupFor(transaction, members[0].arrival).id
      : copy
        ? home
        : groupToGate(transaction, placed, imported, warn);
  const grafted = copy ?? addTree(transaction, group, members, warn);
  const added = putSamples(
    transaction,
    group,
    fresh.map(({ arrival }) => arrival),
  );
  for (const member of [...placed, ...fresh.map((own, place) => ({ ...own, sample: added[place] }))])
    tailor(transaction, member, grafted);
}

export function addImported(transaction: Transaction, members: readonly Imported[], warn: Warn): void {
  const { document } = transaction;
  const placed = members.filter(isPlaced);
  const imported = new Set(placed.map(({ sample }) => sample));
  // With no gates and the files' own matrices, there is nothing that another compensation could spoil.
  const atStake = Object.values(document.samples).flatMap(({ id, name, group }) => {
    const compensation = compensationFor(document, id);
    return compensation !== 'file' || gatesOf(document, group).length > 0 ? { id, name, compensation } : [];
  });

  const parts = [...Map.groupBy(members, structureOf).values()].flatMap((alike) => {
    const [first = [], ...rest]: Imported[][] = [
      ...Map.groupBy(alike.filter(isPlaced), ({ sample }) => document.samples[sample].group).values(),
    ];
    return [[...first, ...alike.filter((member) => !isPlaced(member))], ...rest];
  });
  // Where the samples of a group go separate ways, the part that comes last keeps the group. That is the largest with gates.
  const weightOf = (part: readonly Imported[]): number =>
    part[0].gates.tree.gates.length > 0 ? part.filter(isPlaced).length : 0;
  for (const part of parts.sort((a, b) => weightOf(a) - weightOf(b)))
    addMembers(transaction, part, imported, warn);

  const changed = atStake.filter(({ id, compensation }) =>
    differs(compensation, compensationFor(document, id)),
  );
  if (changed.length > 0)
    warn(
      `${namesOf(changed)}: the workspace's compensation replaced the one in use, which can change the counts of earlier gates. Undo takes the import back.`,
    );
}
