import { counted, fileName } from '../../core/words.ts';
import { choose } from '../dialogs/choose.tsx';
import { chooseToOpen, chooseToSave } from '../dialogs/files.tsx';
import { call, openPaths } from '../engine/connection.ts';
import { showDone, showNotes } from '../shared/messages.tsx';
import type { Focus } from '../state/focus.ts';
import type { State } from '../state/store.ts';
import type { Command } from './command.ts';
import { SAMPLE_EXTENSIONS, withSavedFile } from './file-commands.ts';

const chooseOutputs = (): Promise<{ report: boolean } | null> =>
  choose('What should each run write?', [
    { label: 'Tables and a session', report: false },
    { label: 'PDF reports too', hint: 'slower', report: true },
  ]);

async function saveRecipe({ view: { merge } }: State, { group }: Focus): Promise<void> {
  const outputs = await chooseOutputs();
  if (!outputs) return;
  await withSavedFile('Save the recipe', `${fileName(group.name, 'recipe')}.json`, async (path) => {
    const { notes } = await call('saveRecipe', { group: group.id, merge, report: outputs.report, path });
    showNotes('About the recipe', notes);
  });
}

async function runBatch({ view: { merge } }: State, { group }: Focus): Promise<void> {
  const inputs = await chooseToOpen({
    title: 'Which folder is to be gated?',
    kind: 'folder',
    extensions: SAMPLE_EXTENSIONS,
  });
  const outputs = inputs.length > 0 && (await chooseOutputs());
  const out = outputs && (await chooseToSave({ title: 'Name a folder for the results', name: 'results' }));
  if (!out) return;
  const { samples, doubtful, failures, session, sessionIsBehind, notes } = await call('runBatch', {
    group: group.id,
    merge,
    report: outputs.report,
    inputs,
    out,
  });
  const done = `Gated ${counted(samples, 'sample')}, with ${counted(doubtful, 'doubtful gate')}`;
  const isWanted =
    session &&
    !sessionIsBehind &&
    (await choose(done, [
      { label: 'Open the results for review', opens: true },
      { label: 'Stay in this session', opens: false },
    ]));
  if (isWanted && isWanted.opens) await openPaths([session], true);
  else showDone(`${done}. The results are in ${out}`);
  showNotes(done, [
    ...failures.map(({ path, message }) => `${path}: ${message}`),
    ...(sessionIsBehind
      ? ['The session of the results is open, and lacks this run. Run it again from another.']
      : []),
    ...notes,
  ]);
}

export const BATCH_COMMANDS: Command[] = [
  {
    id: 'run-batch',
    label: 'Gate a folder like this group…',
    menu: 'File',
    startsGroup: true,
    run: runBatch,
  },
  { id: 'save-recipe', label: 'Save a recipe for the command line…', menu: 'File', run: saveRecipe },
];
