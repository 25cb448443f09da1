// Tables, matrices and gates from and for other programs.
import { basename } from 'node:path';
import { readXmlGates } from '../../cohort/gate-sources.ts';
import { withNamedMatrix } from '../../cytometry/gates/named-matrix.ts';
import { about, InputError } from '../../errors.ts';
import { formatGatingML } from '../../formats/gating-ml/write.ts';
import { readDetails, readMarkers } from '../../formats/tables/annotations.ts';
import { formatMatrix, loadMatrix } from '../../formats/tables/matrix.ts';
import { validated } from '../../formats/validate.ts';
import { writeWhole } from '../../formats/write-file.ts';
import { pool } from '../../runtime/pool.ts';
import { compensationFor, inOrder, treeFor } from '../../session/document.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { editSchema, type Edit } from '../../session/edits/edit.ts';
import { importTree } from '../../session/edits/import-gates.ts';
import { counted } from '../../words.ts';
import type { Engine, Handlers } from '../engine.ts';
import { target } from '../run.ts';
import { sampleIn } from './views.ts';

/** Makes an edit, and says in its name where it came from. */
function editFrom({ open }: Engine, origin: string, edit: Edit): void {
  open.session.edit((transaction) =>
    about(origin, () => `${applyEdit(transaction, validated(editSchema, edit))} from ${origin}`),
  );
}

export const exchangeHandlers: Handlers<
  `import${'Markers' | 'Details' | 'Matrix' | 'Gates'}` | `export${'Gates' | 'Matrix'}`
> = {
  importMarkers: (engine, { group, path }) =>
    engine.job(async () => {
      const { markers, notes } = await readMarkers(
        path,
        engine.open.session.document.groups[group]?.channels ?? [],
      );
      editFrom(engine, basename(path), { type: 'setMarkers', group, markers });
      return { notes };
    }),

  importDetails: (engine, { path }) =>
    engine.job(async () => {
      const samples = inOrder(engine.open.session.document.samples);
      const { details, notes } = await readDetails(
        path,
        samples.map(({ name }) => name),
      );
      editFrom(engine, basename(path), {
        type: 'setDetails',
        details: details.map(([index, values]) => [samples[index].id, values]),
      });
      return { notes };
    }),

  importMatrix: (engine, { group, path }) =>
    editFrom(engine, basename(path), { type: 'setCompensation', group, compensation: loadMatrix(path) }),

  importGates: (engine, { group, path }) =>
    engine.job(async (progress) => {
      const gates = await pool.run(readXmlGates, path, progress);
      if (gates.kind !== 'tree')
        throw new InputError(`${path}: it is a FlowJo workspace. Use Import FlowJo workspace.`);
      const { versions = [], notes = [] } = gates.cytobank ?? {};
      for (const note of notes) progress.warn(note);
      engine.open.session.edit((transaction) => {
        const count = about(path, () => importTree(transaction, group, gates.tree, versions, progress.warn));
        return `Import ${counted(count, 'gate')} from ${basename(path)}`;
      });
    }),

  async exportGates({ open }, { sample, path }) {
    const { channels } = (await sampleIn(open, sample)).member;
    const { document } = open.session;
    writeWhole(
      target(open, path, '.xml'),
      formatGatingML(withNamedMatrix(treeFor(document, sample), compensationFor(document, sample), channels)),
    );
  },

  async exportMatrix({ open }, { sample, path }) {
    const { spillover, name } = (await sampleIn(open, sample)).member;
    if (!spillover) throw new InputError(`${name} has no matrix.`);
    writeWhole(target(open, path, '.csv'), `\uFEFF${formatMatrix(spillover)}`);
  },
};
