import type { MenuEntry } from '../../core/api/shell.ts';
import { shell } from '../engine/ports.ts';
import { getState, useStore } from '../state/store.ts';
import { APP_COMMANDS } from './app-commands.ts';
import { BATCH_COMMANDS } from './batch-commands.ts';
import { CASE_COMMANDS } from './case-commands.ts';
import { commands } from './command.ts';
import { COMPENSATION_COMMANDS } from './compensation-commands.tsx';
import { DISCOVER_COMMANDS } from './discover-commands.ts';
import { FILE_COMMANDS } from './file-commands.ts';
import { GATE_COMMANDS } from './gate-commands.tsx';
import { LEARNING_COMMANDS } from './learning-commands.tsx';
import { MARKER_COMMANDS } from './marker-commands.tsx';
import { PLOT_COMMANDS } from './plot-commands.tsx';
import { isEnabled, run } from './run.ts';
import { SAMPLE_COMMANDS } from './sample-commands.ts';
import { SHAPING_COMMANDS } from './shaping-commands.tsx';

/** Keys that do what others do. */
const ALIASES: Record<string, string> = {
  arrowdown: 'arrowright',
  arrowup: 'arrowleft',
  'mod+y': 'mod+shift+z',
  'mod+backspace': 'delete',
  '+': '=',
  ' ': 'space',
};
/** These stay with a text field. */
const EDITING = /^mod\+(shift\+)?([acvxyz]|backspace|arrow\w+)$/;

function keysOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  // Which signs need Shift depends on the keyboard.
  const isSign = /^[^a-z]$/i.test(key);
  const keys = [
    (ctrlKey || metaKey) && 'mod',
    altKey && 'alt',
    shiftKey && !isSign && 'shift',
    key.toLowerCase(),
  ]
    .filter(Boolean)
    .join('+');
  return ALIASES[keys] ?? keys;
}

function onKeyDown(event: KeyboardEvent): void {
  const target = event.target as Element;
  const keys = keysOf(event);
  // A dialog has closed by the time its Escape gets here.
  if (event.defaultPrevented || getState().dialog || target.closest('[role=menu], [aria-modal]')) return;
  const isTyping = target.matches('input:not([type=checkbox]), select, textarea');
  if (isTyping && (!keys.startsWith('mod+') || EDITING.test(keys) || event.key === 'Backspace')) return;
  if (keys === 'enter' && getState().tool === 'select' && target.matches('button:focus-visible')) return;
  if (keys === 'space' && target.matches(':is(button, input):focus-visible')) return;
  if (keys === 'mod+c' && !getSelection()?.isCollapsed) return;
  const command = [...commands.values()].find((each) => each.keys?.toLowerCase() === keys && isEnabled(each));
  if (!command) return;
  event.preventDefault();
  run(command.id);
}

function mirrorInNativeMenu(): void {
  let shown = '';
  function update(): void {
    const entries = [...commands.values()].flatMap((command): MenuEntry[] => {
      const { id, label, menu, keys, startsGroup } = command;
      return menu
        ? [{ id, label, menu, keys, startsGroup, enabled: !getState().dialog && isEnabled(command) }]
        : [];
    });
    if (shown !== (shown = JSON.stringify(entries))) shell?.setMenu(entries);
  }
  useStore.subscribe(update);
  shell?.onCommand(run);
}

export function listenForCommands(): void {
  for (const command of [
    FILE_COMMANDS,
    APP_COMMANDS,
    GATE_COMMANDS,
    SHAPING_COMMANDS,
    MARKER_COMMANDS,
    LEARNING_COMMANDS,
    DISCOVER_COMMANDS,
    PLOT_COMMANDS,
    SAMPLE_COMMANDS,
    COMPENSATION_COMMANDS,
    CASE_COMMANDS,
    BATCH_COMMANDS,
  ].flat())
    commands.set(command.id, command);
  window.addEventListener('keydown', onKeyDown);
  if (shell) mirrorInNativeMenu();
}
