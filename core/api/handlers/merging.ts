import type { Sample } from '../../cytometry/sample.ts';
import { thinned } from '../../cytometry/scales/default-scale.ts';
import { cellTypeRows, readCellTypes } from '../../formats/tables/cell-types.ts';
import { writeSheet } from '../../formats/tables/sheet.ts';
import { inWorker } from '../../jobs/in-worker.ts';
import { mergeInSession, proposeSpecimens } from '../../jobs/merge-in-session.ts';
import { BUILT_IN_TYPES } from '../../operations/merge/built-in-types.ts';
import { PROBE_EVENTS } from '../../operations/merge/features.ts';
import { planOf } from '../../operations/merge/plan.ts';
import { planView } from '../../operations/merge/preview.ts';
import type { Engine, Handlers } from '../engine.ts';
import { target } from './exporting.ts';

/** The very events from which a whole merge finds its scales, shifts and peaks. */
function probesOf({ open }: Engine, samples: readonly string[]): Sample[] {
  return samples.map((id) => thinned(open.samples.get(id), PROBE_EVENTS));
}

export const mergingHandlers: Handlers<
  | 'specimens'
  | 'builtInTypes'
  | 'importCellTypes'
  | 'exportCellTypes'
  | 'planMerge'
  | 'previewMerge'
  | 'merge'
> = {
  specimens: ({ open }, { by }) => proposeSpecimens(open.session.document, by),

  builtInTypes: () => BUILT_IN_TYPES,

  async importCellTypes(_, { path }) {
    const notes: string[] = [];
    return { cellTypes: await readCellTypes(path, (note) => notes.push(note)), notes };
  },

  exportCellTypes: ({ open }, { cellTypes, path }) =>
    writeSheet(target(open, path, '.csv', '.xlsx'), cellTypeRows(cellTypes)),

  planMerge(engine, { samples, options }) {
    const notes: string[] = [];
    return { ...planView(planOf(probesOf(engine, samples), options, (note) => notes.push(note))), notes };
  },

  previewMerge: (engine, { samples, options }) =>
    engine.job(async (progress) => {
      const notes: string[] = [];
      progress.report('Previewing', 0, 0);
      const task = { samples: probesOf(engine, samples), options };
      return { ...(await inWorker('previewMerge', task, progress, (note) => notes.push(note))), notes };
    }),

  merge: (engine, { specimens, options }) =>
    engine.job((progress) => mergeInSession(engine.open, specimens, options, progress)),
};
