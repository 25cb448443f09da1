// A session's records as plain data. The screens hold a copy, so nothing here may need Node.
import type { Gate, GateTree, Shape } from '../cytometry/gates/gate.ts';
import { inputsOf, outputsOf, withPartsOf } from '../cytometry/gates/kinds.ts';
import type { Scale } from '../cytometry/scales/scale.ts';
import { InputError } from '../errors.ts';
import type { Group, GroupGate, Kind, RecordOf, SampleRecord, Version } from './records.ts';

export type Document = { readonly [K in Kind]: Readonly<Record<string, RecordOf<K>>> };

/** A record as it is from now on, or null if it is gone. */
export interface Change {
  kind: Kind;
  id: string;
  record: RecordOf<Kind> | null;
}

/** An edit in progress, which is shown but not yet saved. */
export interface Draft {
  gate?: { id: string; shape: Shape };
  compensation?: Group['compensation'];
}

export const EMPTY_DOCUMENT: Document = {
  groups: {},
  samples: {},
  files: {},
  gates: {},
  versions: {},
  models: {},
  discoveries: {},
  rankings: {},
  triages: {},
  cases: {},
};

export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}

/** Tables that do not change keep their identity. */
export function withChanges(document: Document, changes: readonly Change[]): Document {
  const next = { ...document } as Record<Kind, Record<string, unknown>>;
  for (const { kind, id, record } of changes) {
    if (next[kind] === document[kind]) next[kind] = { ...document[kind] };
    if (record) next[kind][id] = record;
    else delete next[kind][id];
  }
  return next as Document;
}

export function inOrder<T extends { order: number }>(records: Readonly<Record<string, T>>): T[] {
  return Object.values(records).sort((a, b) => a.order - b.order);
}

export function samplesOf({ samples }: Pick<Document, 'samples'>, group: string): SampleRecord[] {
  return inOrder(samples).filter((sample) => sample.group === group);
}

export function gatesOf({ gates }: Pick<Document, 'gates'>, group: string): GroupGate[] {
  return inOrder(gates).filter((gate) => gate.group === group);
}

export function versionId(gate: string, sample: string): Version['id'] {
  return `${gate}:${sample}`;
}

/** A person has drawn or accepted it, so auto-gating must leave it. */
export function isSettled(version: Version | undefined): boolean {
  return version !== undefined && version.review?.accepted !== false;
}

/** The review of each population whose gate was learned for this sample. An accepted one needs no further look. */
export function reviewsFor(
  document: Document,
  sample: string,
): Map<string, { confidence: number; reasons: string[] }> {
  return new Map(
    gatesFor(document, sample).flatMap((gate) => {
      const review = document.versions[versionId(gate.id, sample)]?.review;
      const outputs = outputsOf(gate);
      return (review?.populations ?? []).map(
        ({ confidence, reasons }, index) =>
          [outputs[index].id, { confidence, reasons: review!.accepted ? [] : reasons }] as const,
      );
    }),
  );
}

/** The gates as one sample has them. Names always come from the group. */
export function gatesFor(
  document: Pick<Document, 'gates' | 'samples' | 'versions'>,
  sample: string,
  draft?: Draft,
): GroupGate[] {
  return gatesOf(document, document.samples[sample].group).map((gate) => {
    const shape =
      draft?.gate?.id === gate.id ? draft.gate.shape : document.versions[versionId(gate.id, sample)]?.shape;
    return shape ? { ...gate, shape: withPartsOf(shape, gate.shape) } : gate;
  });
}

/** The group's own gates, or the given forms of them. */
export function treeOfGroup(
  document: Document,
  group: string,
  gates: Gate[] = gatesOf(document, group),
): GateTree {
  const models = Object.values(document.models).map(({ id, content }) => [id, content]);
  return { gates, matrices: document.groups[group].matrices, models: Object.fromEntries(models) };
}

export function treeFor(document: Document, sample: string, draft?: Draft): GateTree {
  return treeOfGroup(document, document.samples[sample].group, gatesFor(document, sample, draft));
}

export function compensationFor(
  { samples, groups }: Pick<Document, 'samples' | 'groups'>,
  sample: string,
): Group['compensation'] {
  return samples[sample].compensation ?? groups[samples[sample].group].compensation;
}

export function makerOf<G extends Gate>(gates: readonly G[], population: string | null): G | undefined {
  return gates.find((gate) => outputsOf(gate).some(({ id }) => id === population));
}

/** A gate and all that need it, or with `inputs`, all that it reaches in some other way. */
export function dependentsOf<G extends Gate>(
  gates: readonly G[],
  start: G,
  inputs: (gate: G) => (string | null)[] = inputsOf,
): G[] {
  const users = Map.groupBy(
    gates.flatMap((gate) => inputs(gate).map((input) => ({ input, gate }))),
    ({ input }) => input,
  );
  const found = new Set([start]);
  for (const gate of found)
    for (const { id } of outputsOf(gate)) for (const user of users.get(id) ?? []) found.add(user.gate);
  return [...found];
}

export function requireSample({ samples }: Pick<Document, 'samples'>, id: string): SampleRecord {
  if (!samples[id]) throw new InputError('that sample is no longer in the session.');
  return samples[id];
}

export function groupOfAll(document: Document, samples: readonly string[]): Group {
  const [group, ...others] = new Set(samples.map((id) => requireSample(document, id).group));
  if (others.length > 0) throw new InputError('the samples must be of one group.');
  return document.groups[group];
}

/** The scale of each channel on the group's plots, by detector. */
export function scalesOfGroup({ channels }: Group): Map<string, Scale> {
  return new Map(channels.map(({ name, scale }) => [name, scale]));
}
