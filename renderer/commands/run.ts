import { attempt } from '../shared/messages.tsx';
import { focusOf } from '../state/focus.ts';
import { getState, type State } from '../state/store.ts';
import { commands, type Command } from './command.ts';

const IS_MAC = /mac/i.test(navigator.platform);
const KEY_NAMES: Record<string, string> = {
  mod: IS_MAC ? '⌘' : 'Ctrl',
  shift: 'Shift',
  alt: IS_MAC ? '⌥' : 'Alt',
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
};

export function keysLabel(keys = ''): string {
  return keys
    .split('+')
    .map((key) => KEY_NAMES[key] ?? key)
    .join('+');
}

export function isEnabled({ always, enabled }: Command, state: State = getState()): boolean {
  const focus = focusOf(state);
  return state.connection === 'ready' && (always || focus !== null) && (enabled?.(state, focus!) ?? true);
}

export function run(id: string): void {
  const command = commands.get(id);
  if (command && isEnabled(command)) void attempt(() => command.run(getState(), focusOf()!));
}
