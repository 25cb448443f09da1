import { isDeepStrictEqual } from 'node:util';
import type { Gate, Shape } from '../cytometry/gates/gate.ts';
import { outputsOf, populationsOf } from '../cytometry/gates/tree.ts';
import type { Channel } from '../cytometry/sample.ts';
import { about, InputError, type Warn } from '../errors.ts';
import { failureOf } from '../formats/find-samples.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { matchChannel } from '../gating/match-channels.ts';
import { fitGates } from '../gating/models/drawn/fit-gates.ts';
import type { GateModel } from '../gating/models/drawn/model.ts';
import { axesKeyOf } from '../gating/models/drawn/shapes.ts';
import { asGateModel } from '../gating/models/events/as-gates.ts';
import type { GatingModel } from '../gating/models/model.ts';
import { gatedBy } from '../gating/models/scorer.ts';
import {
  compensationFor,
  gatesFor,
  gatesOf,
  isSettled,
  samplesOf,
  treeFor,
  treeOfGroup,
  versionId,
} from '../session/document.ts';
import { requireChannels } from '../session/edits/gate-editors.ts';
import { addModels, graft } from '../session/edits/graft.ts';
import type { SampleRecord } from '../session/records.ts';
import type { Session } from '../session/session.ts';
import type { Transaction } from '../session/transaction.ts';
import type { EngineContext } from '../session/workplace.ts';
import { counted } from '../words.ts';
import { inWorker } from './in-worker.ts';
import { withLabels } from './load-references.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

const MAX_REFERENCES = 20;

function markedIn({ document }: Session, group: string): SampleRecord[] {
  const marked = samplesOf(document, group).filter(({ reference }) => reference);
  if (marked.length === 0) throw new InputError('no sample is a reference. Mark one whose gates are right.');
  if (marked.length > MAX_REFERENCES)
    throw new InputError(`a group may have ${MAX_REFERENCES} references at most.`);
  return marked;
}

/** The samples of a group that are marked as references, under their own gates. */
export function referencesOf({ session, samples }: EngineContext, group: string): GatedSample[] {
  const { document } = session;
  if (gatesOf(document, group).length === 0)
    throw new InputError('there are no gates to learn. Draw them first.');
  return markedIn(session, group).map(({ id, name }) => ({
    ...about(name, () => gatedBy(samples.get(id), treeFor(document, id))),
    compensation: compensationFor(document, id),
  }));
}

export function learnFromGroup(
  context: EngineContext,
  group: string,
  progress: Progress,
  warn?: Warn,
): Promise<GateModel> {
  const references = referencesOf(context, group);
  const tree = treeOfGroup(context.session.document, group);
  progress.report('Learning', 0, 0);
  return inWorker('learnGates', { references, tree }, progress, warn);
}

function labelledIn({ session, samples }: EngineContext, group: string, warn: Warn): GatedSample[] {
  return markedIn(session, group).map(({ id }) => ({
    ...withLabels(samples.get(id), samples.locate(id)!, warn),
    compensation: compensationFor(session.document, id),
  }));
}

/** Learns populations without an outline, from the references' gates or from the file of labels beside each. */
export function learnEvents(
  context: EngineContext,
  { group, from, method }: { group: string; from: 'gates' | 'labels'; method?: string },
  progress: Progress,
  warn: Warn,
): Promise<GatingModel> {
  const references = from === 'gates' ? referencesOf(context, group) : labelledIn(context, group, warn);
  progress.report('Learning', 0, 0);
  return inWorker('train', { references, method }, progress, warn);
}

/** A model, and for each of its gates the one in the session. */
interface Plan {
  model: GateModel;
  idOf(gate: string): string;
  label: string;
}

/** The group's gate with the numbers of `shape`. The group's gate and the model's may differ in their ids. */
function inFormOf(own: Shape, shape: Shape): Shape {
  if (own.kind === 'boolean' || shape.kind === 'boolean') return own;
  if (own.kind === 'modelled' || shape.kind === 'modelled') return shape;
  const { dimensions } = own;
  return own.kind === 'quadrant' && shape.kind === 'quadrant'
    ? { ...own, dividers: shape.dividers }
    : { ...shape, dimensions };
}

/** A group's gates name their detectors, so a gate fitted on another would be counted on the wrong one. */
function requireSameDetectors(model: GateModel, channels: readonly Pick<Channel, 'name' | 'label'>[]): void {
  for (const [detector, marker] of model.markers) {
    matchChannel(channels, detector, marker, 'markers', () => {
      throw new InputError(
        `${marker} is not in ${detector}, where the model has it. Use sluice gate --model, which follows markers.`,
      );
    });
  }
}

function fitSample(
  { samples }: EngineContext,
  transaction: Transaction,
  { model, idOf }: Plan,
  sample: string,
  warn: Warn,
): void {
  const { document } = transaction;
  const own = new Map(gatesFor(document, sample).map((gate) => [gate.id, gate]));
  function settled(gate: Gate): Shape | undefined {
    const { id, shape, pinned } = own.get(idOf(gate.id))!;
    const isLearned = gate.shape.kind === 'modelled' || model.learned.some((entry) => entry.gate === gate.id);
    const stays = pinned || isSettled(document.versions[versionId(id, sample)]) || !isLearned;
    return stays ? inFormOf(gate.shape, shape) : undefined;
  }
  // A settled gate may rest on an older model than the one that is being fitted.
  const tree = { ...model.tree, models: treeFor(document, sample).models };
  const { fitted } = fitGates({ ...model, tree }, samples.get(sample), { settled, warn });
  for (const [id, { shape, reviews, like }] of fitted) {
    const gate = idOf(id);
    const review = {
      populations: reviews,
      like: like === null ? '' : model.references[like],
      accepted: false,
    };
    transaction.put('versions', {
      id: versionId(gate, sample),
      gate,
      sample,
      origin: 'learned',
      shape: inFormOf(own.get(gate)!.shape, shape),
      review,
    });
  }
}

/** Gives every sample that is no reference its own gates, as one step. Returns what went wrong with any. */
async function fitGroup(
  context: EngineContext,
  group: string,
  progress: Progress,
  planOf: (transaction: Transaction, warn: Warn) => Plan | Promise<Plan>,
): Promise<string[]> {
  const notes: string[] = [];
  await context.session.editInSteps('auto-gating', async (transaction, show) => {
    const plan = await planOf(transaction, (note) => notes.push(note));
    addModels(transaction, plan.model.tree);
    const targets = samplesOf(transaction.document, group).filter(({ reference }) => !reference);
    show();
    await forEachWithProgress(targets, 'Auto-gating', progress, ({ id, name }) => {
      try {
        fitSample(context, transaction, plan, id, (note) => notes.push(`${name}: ${note}`));
      } catch (error) {
        notes.push(failureOf(name, error).message);
      }
      show();
    });
    return `Auto-gate ${counted(targets.length, 'sample')} ${plan.label}`;
  });
  return notes;
}

export function autoGate(context: EngineContext, group: string, progress: Progress): Promise<string[]> {
  return fitGroup(context, group, progress, async (_, warn) => {
    const model = await learnFromGroup(context, group, progress, warn);
    return { model, idOf: (id) => id, label: `from ${counted(model.references.length, 'reference')}` };
  });
}

/** Each gate by its paths and axes, which are the same in every session that has it. */
function gatesByPlace(gates: readonly Gate[]): Map<string, string> {
  const paths = new Map(populationsOf(gates).map(({ id, path }) => [id, path]));
  return new Map(
    gates.map((gate) => [
      JSON.stringify([outputsOf(gate).map(({ id }) => paths.get(id)), axesKeyOf(gate.shape)]),
      gate.id,
    ]),
  );
}

/** Uses a model that goes by `source`. Its gates are added, unless the group has them all. */
export function autoGateWith(
  context: EngineContext,
  group: string,
  given: GatingModel,
  source: string,
  progress: Progress,
): Promise<string[]> {
  const model = given.kind === 'gates' ? given : asGateModel(given);
  return fitGroup(context, group, progress, (transaction, warn) => {
    const label = `with ${source}`;
    const present = gatesByPlace(gatesOf(transaction.document, group));
    const { compensation, channels } = transaction.get('groups', group);
    about(source, () => requireSameDetectors(model, channels));
    if (present.size === 0 && compensation === 'file' && model.compensation !== 'file') {
      transaction.update('groups', group, { compensation: model.compensation });
      warn("The group was given the references' compensation.");
    } else if (!isDeepStrictEqual(compensation, model.compensation)) {
      warn("The group's compensation differs from that of the model's references. The group's was used.");
    }

    const ids = new Map([...gatesByPlace(model.tree.gates)].map(([place, id]) => [id, present.get(place)]));
    if (ids.size === model.tree.gates.length && ids.values().every(Boolean))
      return { model, label, idOf: (id) => ids.get(id)! };

    const markers = new Map(model.markers);
    transaction.update('groups', group, {
      channels: channels.map((channel) => ({
        ...channel,
        label: channel.label ?? markers.get(channel.name) ?? null,
      })),
    });
    about(source, () =>
      requireChannels(model.tree.gates, transaction.get('groups', group), model.tree.matrices),
    );
    return { model, label, idOf: graft(transaction, model.tree, group, null).idOf };
  });
}
