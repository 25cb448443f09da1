import { failureOf } from '../formats/find-samples.ts';
import type { Quality, Stretch } from '../gating/acquisition/assess.ts';
import { usualQuality } from '../gating/acquisition/consequences.ts';
import { leftOutBy } from '../gating/time-gate.ts';
import { size } from '../kernels/bitset.ts';
import { chooseAmong, QUALITY_METHODS } from '../learn/registry.ts';
import { samplesOf, versionId, type Document } from '../session/document.ts';
import { applyEdit } from '../session/edits/apply-edit.ts';
import { timeGateOf } from '../session/edits/time-editors.ts';
import type { EngineContext } from '../session/workplace.ts';
import { counted } from '../words.ts';
import { inWorker } from './in-worker.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

const MARKED_SAMPLES = 20;

export interface ShownQuality extends Quality {
  /** By the time gate. Null where that was given some other outline by hand. */
  leftOut: Stretch[] | null;
  leftOutEvents: number;
}

/** Null unless the sample has a time gate of its own. */
function leftOutIn(document: Document, sample: string): Stretch[] | null {
  const gate = timeGateOf(document, document.samples[sample].group);
  const version = gate && document.versions[versionId(gate.id, sample)];
  return version ? leftOutBy(version.shape) : null;
}

/** What people have left out of the group's samples is what a method that learns is taught with. */
async function qualityOf(
  { session, samples }: EngineContext,
  id: string,
  method: string | undefined,
  progress: Progress,
): Promise<Quality> {
  const sample = samples.get(id);
  if (chooseAmong(QUALITY_METHODS, method).method === QUALITY_METHODS[0]) return usualQuality(sample);
  const marked = samplesOf(session.document, session.document.samples[id].group)
    .map((other) => ({ id: other.id, stretches: leftOutIn(session.document, other.id) }))
    .filter(({ stretches }) => stretches)
    .slice(0, MARKED_SAMPLES)
    .map((other) => ({ sample: samples.get(other.id), stretches: other.stretches! }));
  return inWorker('quality', { sample, method, marked }, progress);
}

export async function showQuality(
  context: EngineContext,
  id: string,
  method: string | undefined,
  progress: Progress,
): Promise<ShownQuality> {
  const quality = await qualityOf(context, id, method, progress);
  const { document } = context.session;
  const gate = timeGateOf(document, document.samples[id].group);
  if (!gate) return { ...quality, leftOut: [], leftOutEvents: 0 };
  const { sample, gates, eventsOf } = context.gating.view(id);
  const leftOut = leftOutBy(gates.find((own) => own.id === gate.id)!.shape);
  return { ...quality, leftOut, leftOutEvents: sample.events - size(eventsOf(gate.id)) };
}

/** Leaves the suspect stretches out of each sample that has no time gate of its own yet, as one step. */
export async function leaveOutSuspects(
  context: EngineContext,
  group: string,
  method: string | undefined,
  progress: Progress,
): Promise<string[]> {
  const notes: string[] = [];
  await context.session.editInSteps('checking quality', async (transaction) => {
    const open = samplesOf(transaction.document, group).filter(
      ({ id }) => !leftOutIn(transaction.document, id),
    );
    let changed = 0;
    await forEachWithProgress(open, 'Checking', progress, async ({ id, name }) => {
      try {
        const { suspects, time } = await qualityOf(context, id, method, progress);
        if (suspects.length === 0) return;
        if (time === null)
          return void notes.push(`${name}: it has suspect stretches, but no times to gate on.`);
        applyEdit(transaction, { type: 'leaveOutTimes', sample: id, stretches: suspects });
        changed++;
      } catch (error) {
        progress.signal.throwIfAborted();
        notes.push(failureOf(name, error).message);
      }
    });
    notes.unshift(
      `Stretches were left out of ${changed} of ${counted(open.length, 'sample')} without a time gate.`,
    );
    return `Leave suspect stretches out of ${counted(changed, 'sample')}`;
  });
  return notes;
}
