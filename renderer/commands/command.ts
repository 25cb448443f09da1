import type { Icon } from '@tabler/icons-react';
import type { MenuEntry } from '../../core/api/shell.ts';
import type { Remedy } from '../../core/errors.ts';
import type { Focus } from '../state/focus.ts';
import type { State } from '../state/store.ts';

/** An action. Menus, buttons, keys and the palette all come from the one list of these. */
export interface Command extends Pick<MenuEntry, 'id' | 'label' | 'keys' | 'startsGroup'> {
  /** Without one, it is found in the palette alone. */
  menu?: MenuEntry['menu'];
  /** An error with this remedy gets a button for the command. */
  remedy?: Remedy;
  icon?: Icon;
  /** It works without a sample. Its `focus` may then be missing, and must not be used. */
  always?: boolean;
  enabled?(state: State, focus: Focus): boolean;
  /** For one that is on or off. */
  active?(state: State, focus: Focus): boolean;
  run(state: State, focus: Focus): unknown;
}

/** Filled at start-up. Commands open screens and screens show commands, so neither can import the other's list. */
export const commands = new Map<string, Command>();
