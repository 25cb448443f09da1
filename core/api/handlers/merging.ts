import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { prefixed } from '../../errors.ts';
import { failureOf } from '../../formats/find-samples.ts';
import { cellTypeRows, readCellTypes } from '../../formats/tables/cell-types.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { BUILT_IN_TYPES } from '../../operations/merge/built-in-types.ts';
import { proposeSpecimens } from '../../operations/merge/specimens.ts';
import { forEachWithProgress, type Progress } from '../../runtime/progress.ts';
import { counted, fileName } from '../../words.ts';
import { addArrivals, readArrivals } from '../add-samples.ts';
import type { EngineContext, Handlers } from '../engine.ts';
import type { Input } from '../requests.ts';
import { runOn, target } from '../run.ts';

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
async function mergeInSession(
  context: EngineContext,
  { specimens, options }: Input<'merge'>,
  progress: Progress,
): Promise<{ added: string[] }> {
  const { session } = context;
  const paths: string[] = [];
  await forEachWithProgress(specimens, 'Merging', progress, async ({ name, samples }) => {
    const own = { ...progress, report() {}, warn: prefixed(name, progress.warn) };
    try {
      const to = unusedPath(session.path, name);
      paths.push(
        (await runOn(await context.samples.cohort(samples, own), 'merge', { ...options, to }, own)).path,
      );
    } catch (error) {
      progress.signal.throwIfAborted();
      progress.warn(`Not merged: ${failureOf(name, error).message}`);
    }
  });
  const arrivals = await readArrivals(context, paths, progress);
  const before = session.document.samples;
  session.edit((transaction) => {
    addArrivals(transaction, arrivals);
    return `Merge the tubes of ${counted(arrivals.length, 'specimen')}`;
  });
  return { added: Object.keys(session.document.samples).filter((id) => !before[id]) };
}

export const mergingHandlers: Handlers<
  'specimens' | 'builtInTypes' | 'importCellTypes' | 'exportCellTypes' | 'merge'
> = {
  specimens: ({ open }, { by }) => proposeSpecimens(open.session.document, by),
  builtInTypes: () => BUILT_IN_TYPES,
  async importCellTypes(_, { path }) {
    const notes: string[] = [];
    return { cellTypes: await readCellTypes(path, (note) => notes.push(note)), notes };
  },
  exportCellTypes: ({ open }, { cellTypes, path }) =>
    writeSheet(target(open, path, '.csv', '.xlsx'), cellTypeRows(cellTypes)),
  merge: (engine, request) => engine.job((progress) => mergeInSession(engine.open, request, progress)),
};
