import { IconStar, IconWand } from '@tabler/icons-react';
import { modelOf } from '../../core/cytometry/gates/kinds.ts';
import { samplesOf } from '../../core/session/document.ts';
import { counted, fileName } from '../../core/words.ts';
import { showDialog } from '../dialogs/show-dialog.ts';
import { call, operate } from '../engine/connection.ts';
import { edit } from '../gating/gate-actions.ts';
import { CheckDialog, type Check } from '../review/CheckDialog.tsx';
import { CompareDialog } from '../review/CompareDialog.tsx';
import { MethodDialog, type Learning } from '../review/MethodDialog.tsx';
import { placeInQueue, queueOf, showPending } from '../review/queue.ts';
import { showDone, showNotes } from '../shared/messages.tsx';
import { focusOf, type Focus } from '../state/focus.ts';
import { getState, setView, type State } from '../state/store.ts';
import { showGate } from '../state/view.ts';
import type { Command } from './command.ts';
import { withChosenFile, withSavedFile } from './file-commands.ts';
import { hasTarget, isGating, targetOf } from './gate-commands.tsx';

const SHOWN_SUSPECTS = 5000;

const referencesIn = ({ document }: State, { group }: Focus): number =>
  samplesOf(document, group.id).filter(({ reference }) => reference).length;

/** Shows the grid as it fills, and then what needs a look. */
async function watching(fit: () => Promise<{ notes: string[] }>): Promise<void> {
  const isReviewing = getState().view.screen === 'review';
  if (!isReviewing) setView({ screen: 'gating', grid: true });
  const { notes } = await fit();
  const queue = queueOf(getState().document);
  if (queue.some(({ version }) => modelOf(version.shape) !== null)) setView({ style: 'dots' });
  if (isReviewing && queue.length > 0) showPending(queue[0]);
  showDone(
    `Fitted ${counted(queue.length, 'gate')}. Doubtful: ${queue.filter(({ reasons }) => reasons.length > 0).length}. They come first under Review.`,
  );
  showNotes('Auto-gating', notes);
}

function stepQueue(step: number): void {
  const queue = queueOf(getState().document);
  showPending(queue.at((Math.max(placeInQueue(), -Math.max(0, step)) + step) % queue.length)!);
}

async function accept({ view }: State, { sample, selected }: Focus): Promise<void> {
  const place = placeInQueue();
  if (place >= 0) await call('edit', { type: 'acceptGate', gate: selected!.gate.id, sample: sample.id });
  if (view.screen !== 'review') return;
  const queue = queueOf(getState().document);
  if (queue.length > 0) showPending(queue[Math.max(0, place) % queue.length]);
  else if (focusOf()) setView({ selected: null });
}

async function checkReferences(_: State, { group }: Focus): Promise<void> {
  const { checks } = await operate('check', { referencesOf: group.id }, { listed: SHOWN_SUSPECTS });
  const chosen = await showDialog<Check>((close) => <CheckDialog checks={checks} close={close} />);
  if (!chosen) return;
  setView({ screen: 'gating', grid: false, sample: chosen.id });
  showGate(focusOf()!.nodes.get(chosen.population) ?? null);
}

const hasQueue = (state: State): boolean => isGating(state) && queueOf(state.document).length > 0;

export const LEARNING_COMMANDS: Command[] = [
  {
    id: 'reference',
    label: 'Use this sample as a reference',
    menu: 'Gate',
    keys: 'M',
    icon: IconStar,
    startsGroup: true,
    active: (_, { sample }) => sample.reference === true,
    run: (_, { sample }) =>
      edit({ type: 'setReferences', samples: [sample.id], reference: !sample.reference }),
  },
  {
    id: 'pin',
    label: 'Pin the gate, so that it never moves',
    menu: 'Gate',
    enabled: hasTarget,
    active: (_, focus) => targetOf(focus)?.gate.pinned === true,
    run: (_, focus) =>
      edit({ type: 'pinGate', gate: targetOf(focus).gate.id, pinned: !targetOf(focus).gate.pinned }),
  },
  {
    id: 'auto-gate',
    label: 'Auto-gate',
    menu: 'Gate',
    keys: 'mod+G',
    icon: IconWand,
    enabled: ({ progress }) => progress === null,
    run: (_, { group }) => watching(() => call('autoGate', { group: group.id })),
  },
  {
    id: 'use-labels',
    label: "Auto-gate from the references' label files",
    menu: 'Gate',
    enabled: ({ progress }) => progress === null,
    run: (_, { group }) => watching(() => call('learnEvents', { group: group.id, from: 'labels' })),
  },
  {
    id: 'use-method',
    label: 'Auto-gate with another method…',
    menu: 'Gate',
    enabled: ({ progress }) => progress === null,
    async run(_, { group, gates }) {
      const learning = await showDialog<Learning>((close) => (
        <MethodDialog hasGates={gates.length > 0} close={close} />
      ));
      if (learning) await watching(() => call('learnEvents', { group: group.id, ...learning }));
    },
  },
  {
    id: 'accept',
    label: 'Accept the learned gate',
    menu: 'Gate',
    keys: 'Space',
    enabled: (state, { selected }) =>
      isGating(state) &&
      (state.view.screen === 'review' ? selected !== null : selected?.version?.review?.accepted === false),
    run: accept,
  },
  { id: 'next-pending', label: 'Next gate to review', keys: 'N', enabled: hasQueue, run: () => stepQueue(1) },
  {
    id: 'previous-pending',
    label: 'Previous gate to review',
    keys: 'shift+N',
    enabled: hasQueue,
    run: () => stepQueue(-1),
  },
  {
    id: 'compare',
    label: 'Compare methods…',
    menu: 'Gate',
    enabled: (state, focus) => referencesIn(state, focus) >= 2,
    run: (_, { group }) => showDialog((close) => <CompareDialog group={group.id} close={close} />),
  },
  {
    id: 'check-references',
    label: 'Check my references…',
    menu: 'Gate',
    enabled: (state, focus) => state.progress === null && referencesIn(state, focus) > 0,
    run: checkReferences,
  },
  {
    id: 'save-model',
    label: 'Save the references as a model…',
    menu: 'File',
    startsGroup: true,
    enabled: (state, focus) => referencesIn(state, focus) > 0,
    run: (_, { group }) =>
      withSavedFile('Save the model', `${fileName(group.name, 'model')}.json`, (path) =>
        call('saveModel', { group: group.id, path }),
      ),
  },
  {
    id: 'use-model',
    label: 'Auto-gate with a saved model…',
    menu: 'File',
    run: (_, { group }) =>
      withChosenFile('Choose a model', ['json'], (path) =>
        watching(() => call('useModel', { group: group.id, path })),
      ),
  },
];
