// What a group's triage rests on, and the worklist in its order.
import { max, sort } from 'd3-array';
import { detailOf } from './cases.ts';
import { compensationFor, type Document, samplesOf } from './document.ts';
import type { TriageRecord } from './records.ts';
import { digestOf, gatingOf, type Listed } from './sign-off.ts';

/** Of everything that could change a score. Each sample has a part in the scales and clusters, and so in every score. */
export function basisOf(
  document: Document,
  { id: group, detail, byGates }: Pick<TriageRecord, 'id' | 'detail' | 'byGates'>,
): string {
  const samples = samplesOf(document, group).map((sample) => [
    sample.id,
    document.files[sample.id].hash,
    ...[document.files[sample.id].repairs].filter(Boolean),
    document.files[sample.id].dataset,
    detailOf(sample, detail) ?? null,
    byGates ? gatingOf(document, sample.id) : compensationFor(document, sample.id),
  ]);
  return digestOf({
    samples,
    markers: document.groups[group].channels.map(({ name, label }) => [name, label]),
  });
}

export function staleTriages(document: Document, hasChanged: (sample: string) => boolean): string[] {
  return Object.values(document.triages)
    .filter((own) => own.basis !== basisOf(document, own) || own.samples.some(({ id }) => hasChanged(id)))
    .map(({ id }) => id);
}

/**
 * A case has the highest score of its tubes. One that lacks a score that it should have goes first, since nothing says
 * that it can wait. Cases that are signed or sent back stay last.
 */
export function inTriageOrder(
  cases: readonly Listed[],
  document: Document,
  hasChanged: (sample: string) => boolean,
): Listed[] {
  if (Object.keys(document.triages).length === 0) return [...cases];
  const stale = staleTriages(document, hasChanged);
  const current = Object.values(document.triages).filter(({ id }) => !stale.includes(id));
  const scores = new Map(current.flatMap(({ samples }) => samples.map(({ id, score }) => [id, score])));
  const scored = cases.map((own): Listed => {
    const triaged = own.samples.filter((id) => document.samples[id].group in document.triages);
    return triaged.every((id) => scores.has(id))
      ? { ...own, score: max(triaged, (id) => scores.get(id)) }
      : own;
  });
  return sort(
    scored,
    ({ status }) => ['sent back', 'signed'].indexOf(status),
    ({ score }) => -(score ?? Infinity),
  );
}
