import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isImputed } from '../cytometry/imputed.ts';
import { failureOf } from '../formats/find-samples.ts';
import type { MergeOptions } from '../operations/merge/merge-tubes.ts';
import { byKeyword, likelyRule, specimensBy, type TubeFile } from '../operations/merge/specimens.ts';
import { inOrder, type Document } from '../session/document.ts';
import { panelOf } from '../session/files.ts';
import type { EngineContext } from '../session/workplace.ts';
import { counted, fileName } from '../words.ts';
import { addArrivals, readArrivals } from './add-samples.ts';
import { inWorker } from './in-worker.ts';
import type { Progress } from './progress.ts';

export interface SpecimenChoice {
  name: string;
  samples: string[];
}

/** `by` is a keyword or a detail. Without it, the likeliest rule is taken. */
export function proposeSpecimens(
  document: Document,
  by?: string,
): { rule: string | null; specimens: SpecimenChoice[] } {
  const { samples, files, groups } = document;
  const tubes = inOrder(samples)
    .filter(({ group }) => !groups[group].channels.some(isImputed))
    .map(({ id, name, group, details }): TubeFile & { id: string } => ({
      id,
      name,
      folder: basename(dirname(files[id].location)),
      keywords: new Map(
        [...files[id].keywords, ...details].map(([key, value]) => [key.toUpperCase(), value]),
      ),
      panel: panelOf(groups[group].channels),
    }));
  const rule = by === undefined ? likelyRule(tubes) : byKeyword(by);
  const found = rule
    ? specimensBy(tubes, rule).specimens.filter((specimen) => specimen.tubes.length > 1)
    : [];
  return {
    rule: rule?.description ?? null,
    specimens: found.map((specimen) => ({
      name: specimen.name,
      samples: specimen.tubes.map(({ id }) => id),
    })),
  };
}

/** An earlier merge may still be a sample, or come back by undo, so none is replaced. */
function unusedPath(sessionPath: string, name: string): string {
  const folder = `${sessionPath.replace(/\.sluice$/i, '')} merged`;
  const pathOf = (number: number): string =>
    join(folder, `${fileName(name)} merged${number > 1 ? ` ${number}` : ''}.fcs`);
  let number = 1;
  while (existsSync(pathOf(number))) number++;
  return pathOf(number);
}

/** Writes each specimen's file beside the session, and adds them as samples in one step. */
export async function mergeInSession(
  { session, samples }: EngineContext,
  specimens: readonly SpecimenChoice[],
  options: MergeOptions,
  progress: Progress,
): Promise<{ notes: string[]; added: string[] }> {
  const notes: string[] = [];
  const paths: string[] = [];
  for (const [done, specimen] of specimens.entries()) {
    progress.report('Merging', done, specimens.length);
    const path = unusedPath(session.path, specimen.name);
    try {
      const task = { samples: specimen.samples.map((id) => samples.get(id)), options, path };
      await inWorker('merge', task, progress, (note) => notes.push(`${specimen.name}: ${note}`));
      paths.push(path);
    } catch (error) {
      progress.signal.throwIfAborted();
      notes.push(`Not merged: ${failureOf(specimen.name, error).message}`);
    }
  }
  const { arrivals, notes: unread } = await readArrivals(session, samples, paths, progress);
  const before = session.document.samples;
  session.edit((transaction) => {
    addArrivals(transaction, arrivals);
    return `Merge the tubes of ${counted(arrivals.length, 'specimen')}`;
  });
  return {
    notes: [...notes, ...unread],
    added: Object.keys(session.document.samples).filter((id) => !before[id]),
  };
}
