import { IconDownload, IconFlask, IconFolderOpen, IconFolderSearch, IconPlus } from '@tabler/icons-react';
import type { OpenRequest } from '../../core/api/shell.ts';
import { counted, fileName } from '../../core/words.ts';
import { choose } from '../dialogs/choose.tsx';
import { chooseToOpen, chooseToSave } from '../dialogs/files.tsx';
import { call, openPaths, operate, recoverLastOpened } from '../engine/connection.ts';
import { showDone, showNotes } from '../shared/messages.tsx';
import type { Focus } from '../state/focus.ts';
import { getState, setState, type State } from '../state/store.ts';
import type { Command } from './command.ts';

export const SAMPLE_EXTENSIONS = ['fcs', 'lmd'];

/** Asks for one file, and does `work` with it unless the user backs out. */
export async function withChosenFile(
  title: string,
  extensions: string[],
  work: (path: string) => Promise<unknown>,
): Promise<void> {
  const [path] = await chooseToOpen({ title, kind: 'file', extensions });
  if (path) await work(path);
}

export async function withSavedFile(
  title: string,
  name: string,
  work: (path: string) => Promise<unknown>,
): Promise<void> {
  const path = await chooseToSave({ title, name });
  if (!path) return;
  await work(path);
  showDone(`Saved ${path}`);
}

const opening = (request: OpenRequest, fresh: boolean) => async (): Promise<void> =>
  openPaths(await chooseToOpen(request), fresh);

const exportingStatistics =
  (extension: string) =>
  ({ view }: State, { group }: Focus): Promise<void> =>
    withSavedFile('Export statistics', `${fileName(group.name, 'statistics')}.${extension}`, (path) =>
      operate('statistics', { group: group.id }, { statistics: view.statistics }, path),
    );

async function exportPopulation(_: State, { sample, selected, population }: Focus): Promise<void> {
  const node = selected ?? population;
  const choice = await choose('Export which values?', [
    { label: 'As stored', hint: 'with the matrix in the file', values: 'raw' as const, deidentify: false },
    { label: 'Compensated', values: 'compensated' as const, deidentify: false },
    {
      label: 'De-identified',
      hint: 'as stored, with no names or dates',
      values: 'raw' as const,
      deidentify: true,
    },
  ]);
  if (!choice) return;
  await withSavedFile(
    'Export the population',
    `${fileName(choice.deidentify ? 'sample' : sample.name, node?.name ?? 'all events')}.fcs`,
    async (path) => {
      const { notes } = await operate(
        'exportEvents',
        { samples: [sample.id] },
        {
          population: node?.id ?? null,
          values: choice.values,
          deidentify: choice.deidentify,
          to: path,
        },
      );
      showNotes('About the file', notes);
    },
  );
}

async function relink(): Promise<void> {
  const paths = await chooseToOpen({
    title: 'Where are the files now?',
    kind: 'folder',
    extensions: SAMPLE_EXTENSIONS,
  });
  if (paths.length === 0) return;
  const { found } = await call('relink', { paths });
  showDone(found > 0 ? `Found ${counted(found, 'file')}.` : 'None of the lost files is in that folder.');
}

/** For the files that were just refused, or the sample whose file has changed, or else files that the user chooses. */
async function recoverEvents({ problems }: State, focus: Focus | null): Promise<unknown> {
  const again = recoverLastOpened();
  if (again) return again;
  if (focus && problems[focus.sample.id] === 'changed')
    return call('acceptChange', { sample: focus.sample.id, recover: true });
  const paths = await chooseToOpen({
    title: 'Add truncated files',
    kind: 'files',
    extensions: SAMPLE_EXTENSIONS,
  });
  return openPaths(paths, false, true);
}

async function closeSession(): Promise<void> {
  await call('saveView', { view: JSON.stringify(getState().view) });
  await call('close', {});
  setState({ recents: (await call('start', {})).recents });
}

const hasSession = ({ session }: State): boolean => session !== null;

export const FILE_COMMANDS: Command[] = [
  {
    id: 'open-folder',
    label: 'Open a folder…',
    menu: 'File',
    keys: 'mod+O',
    icon: IconFolderOpen,
    always: true,
    run: opening({ title: 'Open a folder of samples', kind: 'folder', extensions: SAMPLE_EXTENSIONS }, true),
  },
  {
    id: 'open-files',
    label: 'Open files or a session…',
    menu: 'File',
    keys: 'mod+shift+O',
    always: true,
    run: opening(
      {
        title: 'Open files or a session',
        kind: 'files',
        extensions: [...SAMPLE_EXTENSIONS, 'sluice', 'wsp', 'wspt', 'csv'],
      },
      true,
    ),
  },
  {
    id: 'open-demo',
    label: 'Try the demo',
    menu: 'File',
    icon: IconFlask,
    always: true,
    run: () => call('openDemo', {}),
  },
  {
    id: 'add-samples',
    label: 'Add samples…',
    menu: 'File',
    icon: IconPlus,
    startsGroup: true,
    always: true,
    enabled: hasSession,
    run: opening({ title: 'Add samples', kind: 'files', extensions: [...SAMPLE_EXTENSIONS, 'csv'] }, false),
  },
  {
    id: 'add-folder',
    label: 'Add a folder…',
    menu: 'File',
    always: true,
    enabled: hasSession,
    run: opening({ title: 'Add a folder of samples', kind: 'folder', extensions: SAMPLE_EXTENSIONS }, false),
  },
  {
    id: 'relink',
    label: 'Find moved files…',
    menu: 'File',
    icon: IconFolderSearch,
    remedy: 'relink',
    enabled: ({ problems }) => Object.keys(problems).length > 0,
    run: relink,
  },
  {
    id: 'recover-events',
    label: 'Recover the complete events',
    menu: 'File',
    remedy: 'recover',
    always: true,
    run: recoverEvents,
  },
  {
    id: 'import-workspace',
    label: 'Import FlowJo workspace…',
    menu: 'File',
    startsGroup: true,
    always: true,
    run: opening(
      { title: 'Import a FlowJo workspace', kind: 'file', extensions: ['wsp', 'wspt', 'jo'] },
      false,
    ),
  },
  {
    id: 'import-gates',
    label: 'Import Gating-ML…',
    menu: 'File',
    run: (_, { group }) =>
      withChosenFile('Import Gating-ML', ['xml'], async (path) =>
        showNotes('Gates were imported', (await call('importGates', { group: group.id, path })).notes),
      ),
  },
  {
    id: 'export-csv',
    label: 'Export statistics as CSV…',
    menu: 'File',
    icon: IconDownload,
    startsGroup: true,
    run: exportingStatistics('csv'),
  },
  {
    id: 'export-xlsx',
    label: 'Export statistics as xlsx…',
    menu: 'File',
    keys: 'mod+E',
    icon: IconDownload,
    run: exportingStatistics('xlsx'),
  },
  { id: 'export-population', label: 'Export population as FCS…', menu: 'File', run: exportPopulation },
  {
    id: 'export-gates',
    label: "Export this sample's gates as Gating-ML…",
    menu: 'File',
    enabled: (_, { gates }) => gates.length > 0,
    run: (_, { sample }) =>
      withSavedFile('Export Gating-ML', `${fileName(sample.name, 'gates')}.xml`, (path) =>
        call('exportGates', { sample: sample.id, path }),
      ),
  },
  {
    id: 'save-as',
    label: 'Continue in a copy…',
    menu: 'File',
    keys: 'mod+shift+S',
    startsGroup: true,
    run: ({ session }) =>
      withSavedFile('Copy the session', `${session!.name}.sluice`, (path) => call('saveAs', { path })),
  },
  {
    id: 'where-saved',
    label: 'Where is this session saved?',
    keys: 'mod+S',
    run: ({ session }) => showDone(`Every edit is saved as you make it, in ${session!.path}`),
  },
  {
    id: 'close-session',
    label: 'Close session',
    menu: 'File',
    always: true,
    enabled: hasSession,
    run: closeSession,
  },
];
