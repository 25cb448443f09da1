import { inOrder } from '../../core/session/document.ts';
import type { FileRecord } from '../../core/session/records.ts';
import { hasOtherDataset, warnsOf } from '../app/reading-choices.ts';
import { askText } from '../dialogs/ask-text.tsx';
import { choose } from '../dialogs/choose.tsx';
import { showTable } from '../dialogs/show-table.tsx';
import { call, switchDataset } from '../engine/connection.ts';
import { edit } from '../gating/gate-actions.ts';
import { showNotes } from '../shared/messages.tsx';
import { type Focus, samplesInOrder } from '../state/focus.ts';
import { setView, type State } from '../state/store.ts';
import { stepSample, toggled } from '../state/view.ts';
import type { Command } from './command.ts';
import { withChosenFile } from './file-commands.ts';

const SHEETS = ['csv', 'tsv', 'txt', 'xlsx'];

/** Those that are ticked in the table, or elsewhere the one on the plot. */
function chosenSamples({ ticked, view, document }: State, { sample }: Focus): string[] {
  return view.screen === 'samples' ? ticked.filter((id) => id in document.samples) : [sample.id];
}
const hasChosen = (state: State, focus: Focus): boolean => chosenSamples(state, focus).length > 0;

/** Reads again those of the chosen samples that the other setting of the mask would change. */
function masking(mask: boolean, applies: (file: FileRecord) => boolean): Pick<Command, 'enabled' | 'run'> {
  const samplesOf = (state: State, focus: Focus): string[] =>
    chosenSamples(state, focus).filter((id) => applies(state.document.files[id]));
  return {
    enabled: (state, focus) => samplesOf(state, focus).length > 0,
    run: (state, focus) => call('setMask', { samples: samplesOf(state, focus), mask }),
  };
}

function pairedSamples(state: State, focus: Focus): string[] {
  return chosenSamples(state, focus).filter((id) => hasOtherDataset(state.document, id));
}

async function goToSample({ document }: State): Promise<void> {
  const choice = await choose(
    'Go to a sample',
    samplesInOrder(document).map(({ id, name, details }) => ({
      id,
      label: name,
      hint: details.map(([, value]) => value).join(' · '),
    })),
  );
  if (choice) setView({ sample: choice.id });
}

async function moveSamples(state: State, focus: Focus): Promise<void> {
  const groups = inOrder(state.document.groups).map(({ id, name }) => ({ id, label: name }));
  const choice = await choose('Move to', [
    { id: undefined, label: 'A new group', hint: 'with a copy of the gates' },
    ...groups,
  ]);
  if (choice) await edit({ type: 'moveSamples', samples: chosenSamples(state, focus), group: choice.id });
}

async function addDetail(state: State, focus: Focus): Promise<void> {
  const name = await askText('Name of the detail, such as Treatment');
  const value = name && (await askText(`${name} of the chosen samples`));
  if (value)
    await edit({
      type: 'setDetails',
      details: chosenSamples(state, focus).map((id) => [id, [[name, value]]]),
    });
}

async function renameGroup(_: State, { group }: Focus): Promise<void> {
  const name = await askText('Name of the group', group.name);
  if (name) await edit({ type: 'renameGroup', group: group.id, name });
}

async function chooseKeyword({ document, view }: State): Promise<void> {
  const examples = new Map(Object.keys(document.samples).flatMap((id) => document.files[id].keywords));
  const choice = await choose(
    'Show or hide a keyword',
    [...examples].map(([label, value]) => ({ label, hint: view.keywords.includes(label) ? 'hide' : value })),
  );
  if (choice) setView({ screen: 'samples', keywords: toggled(view.keywords, choice.label) });
}

async function showKeywords({ document }: State, { sample }: Focus): Promise<unknown> {
  const { keywords } = await call('describeSample', { sample: sample.id });
  return showTable({
    title: `Keywords of ${sample.name}`,
    header: ['Keyword', 'Value'],
    rows: [['File', document.files[sample.id].location], ...keywords],
  });
}

const steps = ({ view }: State): boolean =>
  ['gating', 'quality', 'compensation', 'discover', 'rank'].includes(view.screen);

export const SAMPLE_COMMANDS: Command[] = [
  {
    id: 'next-sample',
    label: 'Next sample',
    menu: 'View',
    keys: 'ArrowRight',
    startsGroup: true,
    enabled: steps,
    run: () => stepSample(1),
  },
  {
    id: 'previous-sample',
    label: 'Previous sample',
    menu: 'View',
    keys: 'ArrowLeft',
    enabled: steps,
    run: () => stepSample(-1),
  },
  { id: 'go-to-sample', label: 'Go to a sample…', menu: 'View', keys: 'S', run: goToSample },
  { id: 'keywords', label: "Show the sample's keywords…", run: showKeywords },
  { id: 'keyword-column', label: 'Show or hide a keyword column…', run: chooseKeyword },
  {
    id: 'import-markers',
    label: 'Import marker names…',
    menu: 'Edit',
    startsGroup: true,
    run: (_, { group }) =>
      withChosenFile('Import marker names', SHEETS, async (path) =>
        showNotes(
          'The markers were imported',
          (await call('importMarkers', { group: group.id, path })).notes,
        ),
      ),
  },
  {
    id: 'import-details',
    label: 'Import sample details…',
    menu: 'Edit',
    run: () =>
      withChosenFile('Import sample details', SHEETS, async (path) =>
        showNotes('The details were imported', (await call('importDetails', { path })).notes),
      ),
  },
  {
    id: 'add-detail',
    label: 'Set a detail of the samples…',
    menu: 'Edit',
    enabled: hasChosen,
    run: addDetail,
  },
  {
    id: 'move-samples',
    label: 'Move samples to a group…',
    menu: 'Edit',
    enabled: hasChosen,
    run: moveSamples,
  },
  { id: 'rename-group', label: 'Rename the group…', menu: 'Edit', run: renameGroup },
  {
    id: 'read-unmasked',
    label: 'Read again without the mask',
    menu: 'Edit',
    remedy: 'keepBits',
    ...masking(false, (file) => warnsOf(file, 'keepBits')),
  },
  {
    id: 'read-masked',
    label: 'Read again with the mask',
    menu: 'Edit',
    ...masking(true, ({ repairs }) => repairs?.mask === false),
  },
  {
    id: 'other-dataset',
    label: 'Take the other data set',
    menu: 'Edit',
    remedy: 'firstDataset',
    enabled: (state, focus) => pairedSamples(state, focus).length > 0,
    run: (state, focus) => switchDataset(pairedSamples(state, focus)),
  },
  {
    id: 'remove-samples',
    label: 'Remove samples from the session',
    menu: 'Edit',
    enabled: hasChosen,
    run: (state, focus) => edit({ type: 'removeSamples', samples: chosenSamples(state, focus) }),
  },
];
