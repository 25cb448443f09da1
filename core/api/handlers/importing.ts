import { basename } from 'node:path';
import type { Sample } from '../../cytometry/sample.ts';
import { about, InputError } from '../../errors.ts';
import { findSamples, stemOf, type SampleFile } from '../../formats/find-samples.ts';
import { loadSample, sourcesOf } from '../../formats/load-sample.ts';
import { readDetails, readMarkers } from '../../formats/tables/annotations.ts';
import { loadMatrix } from '../../formats/tables/matrix.ts';
import { validated } from '../../formats/validate.ts';
import { readXmlGates } from '../../jobs/load-gates.ts';
import { forEachWithProgress, type Progress } from '../../jobs/progress.ts';
import { guessDetectors } from '../../operations/compensate/assign-controls.ts';
import { spilloverFromControls } from '../../operations/compensate/spillover-from-controls.ts';
import { inOrder } from '../../session/document.ts';
import { applyEdit } from '../../session/edits/apply-edit.ts';
import { editSchema, type Edit } from '../../session/edits/edit.ts';
import { requireChannels } from '../../session/edits/gate-editors.ts';
import { graft } from '../../session/edits/graft.ts';
import { counted } from '../../words.ts';
import type { Engine, Handlers } from '../engine.ts';

const MAX_CONTROLS = 100;

/** Makes an edit, and says in its name where it came from. */
function editFrom({ open }: Engine, origin: string, edit: Edit): void {
  open.session.edit((transaction) =>
    about(origin, () => `${applyEdit(transaction, validated(editSchema, edit))} from ${origin}`),
  );
}

async function readControls(files: SampleFile[], progress: Progress): Promise<Sample[]> {
  if (files.length > MAX_CONTROLS)
    throw new InputError(
      `that is ${files.length} files, and there may be ${MAX_CONTROLS} controls. Choose the controls alone.`,
    );
  const samples: Sample[] = [];
  await forEachWithProgress(files, 'Reading controls', progress, (file) =>
    samples.push(loadSample(sourcesOf(file)[0])),
  );
  return samples;
}

export const importingHandlers: Handlers<
  `import${'Markers' | 'Details' | 'Matrix' | 'Gates'}` | 'findControls' | 'compensateFromControls'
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

  importGates({ open }, { group, path }) {
    const tree = readXmlGates(path);
    if (!('gates' in tree))
      throw new InputError(`${path}: it is a FlowJo workspace. Use Import FlowJo workspace.`);
    if (tree.gates.length === 0) throw new InputError(`${path}: it holds no gates.`);
    open.session.edit((transaction) => {
      about(path, () => requireChannels(tree.gates, transaction.get('groups', group), tree.matrices));
      graft(transaction, tree, group, null);
      return `Import ${counted(tree.gates.length, 'gate')} from ${basename(path)}`;
    });
  },

  findControls: (engine, { paths }) =>
    engine.job(async (progress) => {
      const { files, failures } = findSamples(paths);
      if (failures.length > 0) throw new InputError(failures[0].message);
      const detectors = guessDetectors(await readControls(files, progress));
      return files.map((file, index) => ({ ...file, detector: detectors[index] }));
    }),

  compensateFromControls: (engine, { group, controls }) =>
    engine.job(async (progress) => {
      const samples = await readControls(
        controls.map(({ path }) => ({ path, name: stemOf(path) })),
        progress,
      );
      const { spillover, notes } = spilloverFromControls(
        samples.map((sample, index) => ({ sample, detector: controls[index].detector })),
      );
      editFrom(engine, counted(controls.length, 'control'), {
        type: 'setCompensation',
        group,
        compensation: spillover,
      });
      return { notes };
    }),
};
