import { showDialog } from '../dialogs/show-dialog.ts';
import { askAboutPopulation } from '../markers/ask.tsx';
import { classDetailsIn, ClassMarkersDialog } from '../markers/ClassMarkersDialog.tsx';
import type { Command } from './command.ts';
import { isGating, targetOf } from './gate-commands.tsx';

export const MARKER_COMMANDS: Command[] = [
  {
    id: 'which-markers',
    label: 'Which markers matter?',
    menu: 'Gate',
    enabled: (state, { selected, population }) => isGating(state) && (selected ?? population) !== null,
    run: (_, focus) => askAboutPopulation(targetOf(focus)),
  },
  {
    id: 'which-markers-by-class',
    label: 'Which markers matter for a class of samples?',
    enabled: ({ document }, { group }) => classDetailsIn(document, group.id).length > 0,
    run: ({ document }, { group }) =>
      showDialog((close) => (
        <ClassMarkersDialog group={group.id} details={classDetailsIn(document, group.id)} close={close} />
      )),
  },
];
