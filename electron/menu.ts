// The native menu: the page's commands, and the platform's standard items.
import type { MenuItemConstructorOptions as Item } from 'electron';
import { type MenuEntry, MENUS } from '../core/api/shell.ts';

const MODIFIERS = new Map([
  ['mod', 'CmdOrCtrl'],
  ['ctrl', 'Ctrl'],
  ['alt', 'Alt'],
  ['shift', 'Shift'],
]);

const KEYS = new Map([
  ['+', 'Plus'],
  [' ', 'Space'],
  ...['Up', 'Down', 'Left', 'Right'].map((way): [string, string] => [`arrow${way.toLowerCase()}`, way]),
  ...'Plus Space Tab Enter Escape Backspace Delete Insert Home End PageUp PageDown'
    .split(' ')
    .map((name): [string, string] => [name.toLowerCase(), name]),
]);

/** Electron's spelling of keys such as "mod+shift+Z", or undefined where it has none. */
export function acceleratorOf(keys = ''): string | undefined {
  // A "+" at the end is the key itself.
  const held = keys.toLowerCase().split(/\+(?!$)/);
  const last = held.pop() ?? '';
  const key = KEYS.get(last) ?? (/^([!-~]|f([1-9]|1\d|2[0-4]))$/.test(last) ? last.toUpperCase() : null);
  if (!key || !held.every((name) => MODIFIERS.has(name))) return undefined;
  const modifiers = [...MODIFIERS].filter(([name]) => held.includes(name)).map(([, spelling]) => spelling);
  return [...modifiers, key].join('+');
}

type TextEdit = 'undo' | 'redo' | 'cut' | 'copy' | 'paste' | 'selectAll';

export interface MenuActions {
  command(id: string): void;
  /** Acts on the text field that has the focus. */
  editText(edit: TextEdit): void;
}

/** On macOS these keys work in a text field only by way of the menu. */
const TEXT_EDITS = new Map<string | undefined, TextEdit>([
  ['CmdOrCtrl+Z', 'undo'],
  ['CmdOrCtrl+Shift+Z', 'redo'],
  ['CmdOrCtrl+X', 'cut'],
  ['CmdOrCtrl+C', 'copy'],
  ['CmdOrCtrl+V', 'paste'],
  ['CmdOrCtrl+A', 'selectAll'],
]);

const LINE: Item = { type: 'separator' };

function itemOf(entry: MenuEntry, isMac: boolean, actions: MenuActions): Item {
  const accelerator = acceleratorOf(entry.keys);
  const textEdit = isMac ? TEXT_EDITS.get(accelerator) : undefined;
  return {
    id: entry.id,
    // A single "&" would mark the letter after it.
    label: entry.label.replaceAll('&', '&&'),
    enabled: entry.enabled || textEdit !== undefined,
    accelerator,
    registerAccelerator: false,
    click(_item, _window, event) {
      // macOS registers the keys regardless, and sends the menu those that the page has seen and let pass.
      const pageSawKeys = isMac && event.triggeredByAccelerator && event.metaKey;
      if (pageSawKeys && textEdit) actions.editText(textEdit);
      else if (!pageSawKeys && entry.enabled) actions.command(entry.id);
    },
  };
}

function standardRoles(entries: MenuEntry[], isMac: boolean): Record<MenuEntry['menu'], Item['role'][]> {
  const taken = new Set(entries.map(({ keys }) => acceleratorOf(keys)));
  const freeEdits = [...TEXT_EDITS].filter(([keys]) => !taken.has(keys)).map(([, edit]) => edit);
  return {
    File: [isMac ? 'close' : 'quit'],
    Edit: isMac ? freeEdits : ['cut', 'copy', 'paste'],
    Gate: [],
    View: ['resetZoom', 'zoomIn', 'zoomOut', 'togglefullscreen'],
    Help: isMac ? [] : ['about'],
  };
}

export function menuTemplate(entries: MenuEntry[], isMac: boolean, actions: MenuActions): Item[] {
  const roles = standardRoles(entries, isMac);
  const menus = MENUS.flatMap((name): Item[] => {
    const items = entries
      .filter(({ menu }) => menu === name)
      .flatMap((entry, index) => [
        ...(entry.startsGroup && index > 0 ? [LINE] : []),
        itemOf(entry, isMac, actions),
      ]);
    if (items.length > 0 && roles[name].length > 0) items.push(LINE);
    items.push(...roles[name].map((role) => ({ role })));
    const menu: Item = { label: isMac ? name : `&${name}`, submenu: items };
    if (isMac && name === 'Help') return [{ role: 'windowMenu' }, { ...menu, role: 'help' }];
    return items.length > 0 ? [menu] : [];
  });
  return isMac ? [{ role: 'appMenu' }, ...menus] : menus;
}
