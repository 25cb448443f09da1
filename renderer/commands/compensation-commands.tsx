import type { Spillover } from '../../core/cytometry/compensation.ts';
import { fileName } from '../../core/words.ts';
import { ControlsDialog } from '../compensation/ControlsDialog.tsx';
import { chooseToOpen } from '../dialogs/files.tsx';
import { showDialog } from '../dialogs/show-dialog.ts';
import { call, operate } from '../engine/connection.ts';
import { edit } from '../gating/gate-actions.ts';
import { showNotes } from '../shared/messages.tsx';
import type { Focus } from '../state/focus.ts';
import { setView, type State } from '../state/store.ts';
import type { Command } from './command.ts';
import { SAMPLE_EXTENSIONS, withChosenFile, withSavedFile } from './file-commands.ts';

async function fromControls(_: State, { group }: Focus): Promise<void> {
  const paths = await chooseToOpen({
    title: 'Choose the single-stain controls',
    kind: 'files',
    extensions: SAMPLE_EXTENSIONS,
  });
  if (paths.length === 0) return;
  const { controls: guessed } = await operate('findControls', { files: paths, group: group.id }, {});
  const controls = await showDialog<typeof guessed>((close) => (
    <ControlsDialog group={group} guessed={guessed} close={close} />
  ));
  if (!controls) return;
  const scope = { files: controls.map(({ path }) => path), group: group.id };
  const { notes } = await operate('compensate', scope, {
    detectors: controls.map(({ detector }) => detector),
  });
  setView({ screen: 'compensation' });
  showNotes('The matrix was computed', notes);
}

/** The one that was computed, imported or typed, whether it is on or off. */
function ownMatrixOf({ compensation, keptMatrix }: Focus['group']): Spillover | undefined {
  return typeof compensation === 'string' ? keptMatrix : compensation;
}

function sourceCommand(compensation: 'file' | 'none', label: string): Command {
  return {
    id: `compensation-${compensation}`,
    label,
    active: (_, { group, sample }) => (sample.compensation ?? group.compensation) === compensation,
    run: (_, { group }) => edit({ type: 'setCompensation', group: group.id, compensation }),
  };
}

export const COMPENSATION_COMMANDS: Command[] = [
  sourceCommand('file', "Compensate with each file's matrix"),
  sourceCommand('none', 'Turn compensation off'),
  {
    id: 'compensation-own',
    label: "Compensate with the group's own matrix",
    enabled: (_, { group }) => !!ownMatrixOf(group),
    active: (_, { group, sample }) => !sample.compensation && typeof group.compensation !== 'string',
    run: (_, { group }) =>
      edit({ type: 'setCompensation', group: group.id, compensation: ownMatrixOf(group)! }),
  },
  { id: 'compensation-controls', label: 'Compute compensation from controls…', run: fromControls },
  {
    id: 'import-matrix',
    label: 'Import a compensation matrix…',
    run: (_, { group }) =>
      withChosenFile('Import a matrix', ['csv', 'tsv', 'txt'], (path) =>
        call('importMatrix', { group: group.id, path }),
      ),
  },
  {
    id: 'export-matrix',
    label: 'Export the compensation matrix…',
    run: (_, { sample, group }) =>
      withSavedFile('Export the matrix', `${fileName(group.name, 'spillover')}.csv`, (path) =>
        call('exportMatrix', { sample: sample.id, path }),
      ),
  },
];
