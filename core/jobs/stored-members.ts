import type { Warn } from '../errors.ts';
import { compensationFor, treeFor } from '../session/document.ts';
import type { SampleRecord } from '../session/records.ts';
import type { EngineContext } from '../session/workplace.ts';
import type { StoredMember } from './cohort-members.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

/** Each sample with what a worker needs to read it. One whose file cannot be found is left out, with a note. */
export async function storedMembers<Listed extends Pick<SampleRecord, 'id' | 'name' | 'group'>>(
  { session: { document }, samples: cache }: EngineContext,
  samples: readonly Listed[],
  byGates: boolean,
  progress: Progress,
  note: Warn,
): Promise<{ sample: Listed; member: StoredMember }[]> {
  const found: { sample: Listed; member: StoredMember }[] = [];
  await forEachWithProgress(samples, 'Checking files', progress, (sample) => {
    const { id, name, group } = sample;
    const path = cache.locate(id);
    if (!path) return note(`${name}: its file is missing or has changed.`);
    const member = {
      source: { path, name, dataset: document.files[id].dataset },
      group: document.groups[group],
      compensation: compensationFor(document, id),
      tree: byGates ? treeFor(document, id) : null,
    };
    found.push({ sample, member });
  });
  return found;
}
