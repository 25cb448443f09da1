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
