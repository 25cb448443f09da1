// What a signature is bound to, and where each case stands.
import { isFailure } from '../cytometry/cautions.ts';
import { outputsOf } from '../cytometry/gates/kinds.ts';
import { type Case, casesOf } from './cases.ts';
import { compensationFor, type Document, gatesFor, versionId } from './document.ts';
import { hashOfJson } from './json-hash.ts';

/** In the order of the worklist. */
const STATUSES = ['changed since signing', 'doubtful', 'ready', 'sent back', 'signed'] as const;
type Status = (typeof STATUSES)[number];

export interface Listed extends Pick<Case, 'id' | 'name'> {
  samples: string[];
  status: Status;
  /** Its learned gates that need a look and have not had one. */
  doubtful: { sample: string; population: string }[];
  /** Its failed tubes, which a person must see first. */
  failed: string[];
  /** From triage, on a list in that order. */
  score?: number;
}

/** Equal for equal content, in whatever order its keys were written. */
export function digestOf(value: unknown): string {
  const sorted = (_: string, own: unknown): unknown =>
    own && typeof own === 'object' && !Array.isArray(own)
      ? Object.fromEntries(Object.entries(own).sort(([a], [b]) => (a < b ? -1 : 1)))
      : own;
  return hashOfJson(value, sorted);
}

/** A model goes by a hash of its content, so the gates that name one cover it. */
export function gatingOf(document: Document, sample: string): unknown {
  const { matrices } = document.groups[document.samples[sample].group];
  const gates = gatesFor(document, sample).map(({ id, name, parent, shape }) => ({
    id,
    name,
    parent,
    shape,
  }));
  return { compensation: compensationFor(document, sample), matrices, gates };
}

/** Of all that its report says. How plots look is left out, and so is where the files lie. */
export function hashOfCase(document: Document, { id, name, samples }: Case): string {
  const tubes = samples.map((sample) => {
    const file = document.files[sample.id];
    const group = document.groups[sample.group];
    return {
      name: sample.name,
      details: sample.details,
      data: [file.hash, file.dataset, ...(file.repairs ? [file.repairs] : [])],
      markers: group.channels.map((channel) => [channel.name, channel.label]),
      gating: gatingOf(document, sample.id),
      ranges: group.layout?.ranges ?? {},
    };
  });
  return digestOf({ name, tubes, comments: document.cases[id]?.comments ?? [] });
}

function doubtfulIn(document: Document, { samples }: Case): Listed['doubtful'] {
  return samples.flatMap(({ id: sample }) =>
    gatesFor(document, sample).flatMap((gate) => {
      const review = document.versions[versionId(gate.id, sample)]?.review;
      const place =
        review?.accepted === false ? review.populations.findIndex(({ reasons }) => reasons.length > 0) : -1;
      return place < 0 ? [] : { sample, population: outputsOf(gate)[place].id };
    }),
  );
}

/** `hasChanged` says whether a sample's file is no longer what the session recorded. */
function listed(document: Document, own: Case, hasChanged: (sample: string) => boolean): Listed {
  const [{ signature, sentBack } = {}, doubtful] = [document.cases[own.id], doubtfulIn(document, own)];
  const samples = own.samples.map(({ id }) => id);
  const holds = (): boolean => signature?.hash === hashOfCase(document, own) && !samples.some(hasChanged);
  const failed = samples.filter((sample) => document.files[sample].cautions?.some(isFailure));
  const unsigned = sentBack ? 'sent back' : doubtful.length + failed.length > 0 ? 'doubtful' : 'ready';
  return {
    id: own.id,
    name: own.name,
    samples,
    doubtful,
    failed,
    status: signature ? (holds() ? 'signed' : 'changed since signing') : unsigned,
  };
}

/** Those that need the pathologist most come first. */
export function worklistOf(document: Document, hasChanged: (sample: string) => boolean): Listed[] {
  return casesOf(document)
    .map((own) => listed(document, own, hasChanged))
    .sort(
      (a, b) =>
        STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) ||
        (a.status === 'doubtful'
          ? b.failed.length - a.failed.length || b.doubtful.length - a.doubtful.length
          : 0),
    );
}
