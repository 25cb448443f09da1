import { IconArrowBackUp, IconArrowForwardUp, IconSearch, IconSunMoon } from '@tabler/icons-react';
import { choose } from '../dialogs/choose.tsx';
import { showTable } from '../dialogs/show-table.tsx';
import { call } from '../engine/connection.ts';
import { showNotes } from '../shared/messages.tsx';
import { setView, type Screen } from '../state/store.ts';
import { showAudit } from '../worklist/AuditDialog.tsx';
import { commands, type Command } from './command.ts';
import { isEnabled, keysLabel, run } from './run.ts';

/** The colour scheme lives in React, which listens for this. */
export const SWITCH_SCHEME = 'sluice-switch-scheme';

export const SCREENS: Record<Screen, string> = {
  gating: 'Gating',
  review: 'Review',
  samples: 'Samples',
  quality: 'Quality',
  compensation: 'Compensation',
  statistics: 'Statistics',
  discover: 'Discover',
  merge: 'Merge',
  rank: 'Rank',
  worklist: 'Worklist',
  triage: 'Triage',
};

async function openPalette(): Promise<void> {
  const available = [...commands.values()].filter(
    (command) => command.id !== 'palette' && isEnabled(command),
  );
  const choice = await choose(
    'Commands',
    available.map(({ id, label, keys }) => ({ id, label, hint: keysLabel(keys) })),
  );
  if (choice) run(choice.id);
}

function showKeys(): Promise<unknown> {
  const rows = [...commands.values()].flatMap(({ label, keys }) => (keys ? [[label, keysLabel(keys)]] : []));
  return showTable({ title: 'Keyboard shortcuts', header: ['Command', 'Keys'], rows });
}

export const APP_COMMANDS: Command[] = [
  {
    id: 'undo',
    label: 'Undo',
    menu: 'Edit',
    keys: 'mod+Z',
    icon: IconArrowBackUp,
    always: true,
    enabled: ({ history }) => history.undo !== null,
    run: () => call('undo', {}),
  },
  {
    id: 'redo',
    label: 'Redo',
    menu: 'Edit',
    keys: 'mod+shift+Z',
    icon: IconArrowForwardUp,
    always: true,
    enabled: ({ history }) => history.redo !== null,
    run: () => call('redo', {}),
  },
  { id: 'audit', label: 'Audit trail…', menu: 'Edit', run: showAudit },
  ...Object.entries(SCREENS).map(([screen, name], index): Command => ({
    id: `show-${screen}`,
    label: `Go to ${name}`,
    menu: 'View',
    keys: String(index + 1),
    run: () => setView({ screen: screen as Screen }),
  })),
  {
    id: 'scheme',
    label: 'Switch between light and dark',
    menu: 'View',
    icon: IconSunMoon,
    always: true,
    run: () => window.dispatchEvent(new Event(SWITCH_SCHEME)),
  },
  {
    id: 'palette',
    label: 'Find a command…',
    menu: 'Help',
    keys: 'mod+K',
    icon: IconSearch,
    always: true,
    run: openPalette,
  },
  { id: 'keys', label: 'Keyboard shortcuts', menu: 'Help', keys: '?', always: true, run: showKeys },
  {
    id: 'about',
    label: 'About Sluice',
    menu: 'Help',
    always: true,
    run: () =>
      showNotes('About Sluice', [
        'Sluice is for research use. It is not a certified medical device.',
        'It is free software under the MIT licence.',
      ]),
  },
];
