import { expect, test, vi } from 'vitest';
import { acceleratorOf, menuTemplate } from '../../electron/menu.ts';

const ENTRIES = [
  { id: 'open', label: 'Open & gate', menu: 'File', keys: 'mod+O', enabled: true, startsGroup: true },
  { id: 'export', label: 'Export', menu: 'File', enabled: false, startsGroup: true },
  { id: 'undo', label: 'Undo', menu: 'Edit', keys: 'mod+Z', enabled: false },
  { id: 'polygon', label: 'Polygon', menu: 'Gate', keys: 'P', enabled: true },
];
const COMMAND_KEY = { triggeredByAccelerator: true, metaKey: true };

function build(isMac, entries = ENTRIES) {
  const actions = { command: vi.fn(), editText: vi.fn() };
  const menus = menuTemplate(entries, isMac, actions);
  const item = (id) => menus.flatMap(({ submenu = [] }) => submenu).find((each) => each.id === id);
  const click = (id, event) => item(id).click(null, null, event);
  return { ...actions, menus, item, click };
}

const namesOf = (items) => items.map(({ label, role }) => label ?? role ?? '-');

test.each([
  ['shift+mod+z', 'CmdOrCtrl+Shift+Z'],
  ['ArrowRight', 'Right'],
  ['mod++', 'CmdOrCtrl+Plus'],
  ['?', '?'],
  ['F2', 'F2'],
  ['alt+PageDown', 'Alt+PageDown'],
  ['hyper+K', undefined],
  ['é', undefined],
  ['mod+', undefined],
  ['', undefined],
])('the keys %j are shown as %s', (keys, accelerator) => {
  expect(acceleratorOf(keys)).toBe(accelerator);
});

test("the page's commands come in groups, above the standard items", () => {
  const { menus, item } = build(false);
  expect(namesOf(menus)).toEqual(['&File', '&Edit', '&Gate', '&View', '&Help']);
  expect(namesOf(menus[0].submenu)).toEqual(['Open && gate', '-', 'Export', '-', 'quit']);
  expect(item('polygon')).toMatchObject({ accelerator: 'P', registerAccelerator: false });
  expect(item('undo').enabled).toBe(false);
  expect(namesOf(build(false, []).menus)).not.toContain('&Gate');
});

test('macOS has its own menus, and the text edits whose keys the page leaves free', () => {
  const { menus } = build(true);
  expect(namesOf(menus)).toEqual(['appMenu', 'File', 'Edit', 'Gate', 'View', 'windowMenu', 'Help']);
  expect(namesOf(menus[2].submenu)).toEqual(['Undo', '-', 'redo', 'cut', 'copy', 'paste', 'selectAll']);
});

test.each([true, false])('choosing an item by pointer or by Return runs it (macOS: %s)', (isMac) => {
  const { click, command } = build(isMac);
  click('open', { triggeredByAccelerator: false });
  click('polygon', { triggeredByAccelerator: true });
  expect(command.mock.calls).toEqual([['open'], ['polygon']]);
});

test('on macOS keys that the page let pass run no command, but still edit text', () => {
  const { click, item, command, editText } = build(true);
  expect(item('undo').enabled).toBe(true);
  click('open', COMMAND_KEY);
  click('undo', COMMAND_KEY);
  click('undo', {});
  expect([command.mock.calls, editText.mock.calls]).toEqual([[], [['undo']]]);
});
