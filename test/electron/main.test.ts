// The main process and the preload, joined by a stand-in for Electron. This checks their wiring, not Electron.
import { EventEmitter } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { PORT_MESSAGE } from '../../core/api/shell.ts';
import { CHANNELS } from '../../electron/channels.ts';
import { PAGE_URL } from '../../electron/policy.ts';
import { scratch } from '../support/data.ts';

vi.mock('../../cli/browser-mode/screens.ts', () => ({ readScreens: () => new Map() }));
afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

const folder = scratch();
const newPaths = () => ({ userData: folder(), documents: folder(), home: folder() });

const spies = (names) => Object.fromEntries(names.split(' ').map((name) => [name, vi.fn()]));
const emitter = (members) => Object.assign(new EventEmitter(), members);

function standIn(isFirst, paths) {
  const handlers = new Map();
  const ipcMain = emitter({ handle: (channel, handler) => handlers.set(channel, handler) });
  const page = emitter({
    ...spies('isDestroyed setWindowOpenHandler'),
    send: (channel, value) => ipcRenderer.emit(channel, {}, value),
    postMessage: (channel, _message, ports) => ipcRenderer.emit(channel, { ports }),
  });
  const from = { sender: page, senderFrame: { parent: null, url: PAGE_URL } };
  const ipcRenderer = emitter({
    send: (channel, value) => ipcMain.emit(channel, from, value),
    invoke: async (channel, value) => handlers.get(channel)(from, value),
  });
  const engine = emitter(spies('postMessage'));
  const window = { webContents: page, loadURL: vi.fn(async () => {}), ...spies('isMinimized focus') };
  const app = emitter({
    ...spies('quit exit setPath releaseSingleInstanceLock'),
    requestSingleInstanceLock: () => isFirst,
    getAppPath: () => '.',
    getPath(name) {
      if (!paths[name]) throw new Error(`Failed to get '${name}' path`);
      return paths[name];
    },
    isReady: () => true,
    whenReady: async () => {},
  });
  const BrowserWindow = vi.fn(function () {
    app.emit('web-contents-created', {}, page);
    return window;
  });
  const defaultSession = emitter({
    protocol: spies('handle'),
    ...spies('setPermissionCheckHandler setPermissionRequestHandler setSpellCheckerEnabled'),
  });
  const electron = {
    app,
    ipcMain,
    ipcRenderer,
    BrowserWindow: Object.assign(BrowserWindow, { getAllWindows: () => [window] }),
    Menu: { buildFromTemplate: (template) => template, ...spies('setApplicationMenu') },
    MessageChannelMain: class {
      port1 = "the engine's end";
      port2 = "the page's end";
    },
    clipboard: spies('write'),
    ClipboardItem: vi.fn(function (items) {
      this.items = items;
    }),
    contextBridge: spies('exposeInMainWorld'),
    dialog: spies('showOpenDialog showSaveDialog showErrorBox'),
    nativeTheme: {},
    protocol: spies('registerSchemesAsPrivileged'),
    session: { defaultSession },
    utilityProcess: { fork: vi.fn(() => engine) },
  };
  return { electron, page, from, engine, window };
}

async function launch({ isFirst = true, paths = newPaths() } = {}) {
  const { electron, ...parts } = standIn(isFirst, paths);
  const postMessage = vi.fn();
  vi.spyOn(process, 'argv', 'get').mockReturnValue(['sluice']);
  vi.stubGlobal('window', { postMessage });
  vi.resetModules();
  vi.doMock('electron', () => electron);
  await import('../../electron/main.ts');
  await import('../../electron/preload.ts');
  expect(electron.dialog.showErrorBox).not.toHaveBeenCalled();
  const [[, shell]] = electron.contextBridge.exposeInMainWorld.mock.calls;
  return { ...electron, ...parts, shell, postMessage };
}

test('the window is sandboxed, and stays on its page', async () => {
  const { BrowserWindow, window, page } = await launch();
  expect(BrowserWindow.mock.calls[0][0].webPreferences).toMatchObject({
    contextIsolation: true,
    sandbox: true,
  });
  expect(window.loadURL).toHaveBeenCalledWith(PAGE_URL);
  expect(page.setWindowOpenHandler.mock.calls[0][0]()).toEqual({ action: 'deny' });
  const preventDefault = vi.fn();
  page.emit('will-frame-navigate', { url: 'file:///dropped.fcs', isMainFrame: true, preventDefault });
  expect(preventDefault).toHaveBeenCalled();
});

test('the page and the engine get the two ends of a channel, and quitting waits for the engine', async () => {
  const { shell, engine, postMessage, app } = await launch();
  shell.connect();
  await vi.waitFor(() => expect(postMessage).toHaveBeenCalledWith(PORT_MESSAGE, '/', ["the page's end"]));
  expect(engine.postMessage).toHaveBeenCalledWith('connect', ["the engine's end"]);

  const preventDefault = vi.fn();
  app.emit('will-quit', { preventDefault });
  await new Promise(setImmediate);
  expect([preventDefault.mock.calls.length, app.exit.mock.calls.length]).toEqual([1, 0]);
  engine.emit('exit', 0);
  await vi.waitFor(() => expect(app.exit).toHaveBeenCalled());
});

test('a dialog opens only for a sound request from the page itself', async () => {
  const { shell, dialog, from, ipcRenderer } = await launch();
  const request = { title: 'Open', kind: 'file' };
  dialog.showOpenDialog.mockResolvedValue({ canceled: false, filePaths: ['a.fcs'] });
  dialog.showSaveDialog.mockResolvedValue({ canceled: true, filePath: '' });
  expect(await shell.chooseToOpen(request)).toEqual(['a.fcs']);
  expect(await shell.chooseToSave({ title: 'Save', name: 'a.csv' })).toBeNull();
  await expect(shell.chooseToOpen({ ...request, kind: 'disk' })).rejects.toThrow(/kind/);
  for (const senderFrame of [null, { parent: {}, url: PAGE_URL }, { parent: null, url: 'about:blank' }]) {
    from.senderFrame = senderFrame;
    await expect(ipcRenderer.invoke(CHANNELS.chooseToOpen, request)).rejects.toThrow(/own page/);
  }
  expect(dialog.showOpenDialog).toHaveBeenCalledOnce();
});

test('dialogs start in Documents, and then where the last one ended, also after a restart', async () => {
  const [paths, data] = [newPaths(), folder()];
  const first = await launch({ paths });
  first.dialog.showOpenDialog.mockResolvedValue({ canceled: false, filePaths: [join(data, 'a.fcs')] });
  await first.shell.chooseToOpen({ title: 'Open', kind: 'files' });
  expect(first.dialog.showOpenDialog.mock.calls[0][1].defaultPath).toBe(paths.documents);

  const { shell, dialog } = await launch({ paths });
  async function saveStartsAt(choice) {
    dialog.showSaveDialog.mockResolvedValue(choice);
    await shell.chooseToSave({ title: 'Save', name: 'a.csv' });
    return dialog.showSaveDialog.mock.lastCall[1].defaultPath;
  }
  const [stick, canceled] = [join(data, 'stick'), { canceled: true, filePath: '' }];
  mkdirSync(stick);
  expect(await saveStartsAt(canceled)).toBe(join(data, 'a.csv'));
  expect(await saveStartsAt({ canceled: false, filePath: join(stick, 'b.csv') })).toBe(join(data, 'a.csv'));
  expect(await saveStartsAt(canceled)).toBe(join(stick, 'a.csv'));
  rmSync(stick, { recursive: true });
  expect(await saveStartsAt(canceled)).toBe(join(paths.documents, 'a.csv'));
});

test('a plot is saved beside the last one', async () => {
  const [paths, figures] = [newPaths(), folder()];
  const { session } = await launch({ paths });
  function download() {
    const item = emitter({
      getURL: () => `blob:${PAGE_URL}1`,
      getFilename: () => 'T.png',
      getSavePath: () => join(figures, 'T.png'),
      ...spies('setSaveDialogOptions'),
    });
    session.defaultSession.emit('will-download', {}, item);
    item.emit('done', {}, 'completed');
    return item.setSaveDialogOptions.mock.lastCall[0].defaultPath;
  }
  expect([download(), download()]).toEqual([join(paths.documents, 'T.png'), join(figures, 'T.png')]);
});

test('the engine is told where Documents is, or the home folder if there is none', async () => {
  for (const paths of [newPaths(), { ...newPaths(), documents: null }]) {
    const { shell, utilityProcess } = await launch({ paths });
    shell.connect();
    expect(utilityProcess.fork.mock.calls[0][2].env.SLUICE_DOCUMENTS).toBe(paths.documents ?? paths.home);
  }
});

test('the main process copies a plot, so the page needs no permission and has none', async () => {
  const { shell, clipboard, session } = await launch();
  const png = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a, 7);
  await shell.copyImage(png);
  for (const other of [png.slice(1), 'text'])
    await expect(shell.copyImage(other)).rejects.toThrow('not a PNG');
  expect(clipboard.write).toHaveBeenCalledOnce();
  expect(await clipboard.write.mock.calls[0][0][0].items['image/png'].bytes()).toEqual(png);

  const { setPermissionCheckHandler, setPermissionRequestHandler } = session.defaultSession;
  const answer = vi.fn();
  setPermissionRequestHandler.mock.calls[0][0]({}, 'clipboard-read', answer, { requestingUrl: PAGE_URL });
  expect(answer.mock.calls).toEqual([[false]]);
  expect(setPermissionCheckHandler.mock.calls[0][0]({}, 'clipboard-read', PAGE_URL)).toBe(false);
});

test('the menu is rebuilt only when it changes, and a choice reaches the latest listener', async () => {
  const { shell, Menu } = await launch();
  const entries = [{ id: 'polygon', label: 'Polygon', menu: 'Gate', enabled: true }];
  const [earlier, latest] = [vi.fn(), vi.fn()];
  shell.onCommand(earlier);
  shell.onCommand(latest);
  Menu.setApplicationMenu.mockClear();
  vi.spyOn(console, 'error').mockImplementation(() => {});
  for (const each of [entries, structuredClone(entries), [{ id: 7 }]]) shell.setMenu(each);
  expect(Menu.setApplicationMenu).toHaveBeenCalledOnce();
  const [[menus]] = Menu.setApplicationMenu.mock.calls;
  menus.find(({ label }) => label?.endsWith('Gate')).submenu[0].click(null, null, {});
  expect([earlier.mock.calls, latest.mock.calls]).toEqual([[], [['polygon']]]);
});

test('files from macOS and from a second launch wait for the page', async () => {
  const { app, shell, window } = await launch();
  app.emit('open-file', { preventDefault() {} }, '/a.fcs');
  app.emit('second-instance', {}, [], '/', { paths: ['/b.fcs'] });
  const opened = vi.fn();
  shell.onOpen(opened);
  expect(opened.mock.calls).toEqual([[['/a.fcs', '/b.fcs']]]);
  expect(window.focus).toHaveBeenCalled();
});

test('a second launch opens no window', async () => {
  const { app, BrowserWindow } = await launch({ isFirst: false });
  expect([app.quit.mock.calls.length, BrowserWindow.mock.calls.length]).toEqual([1, 0]);
});
