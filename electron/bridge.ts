// The main process's half of `window.sluiceShell`.
import {
  type BrowserWindow,
  clipboard,
  ClipboardItem,
  dialog,
  ipcMain,
  type IpcMainEvent,
  Menu,
  MessageChannelMain,
} from 'electron';
import type { MenuEntry } from '../core/api/shell.ts';
import { CHANNELS } from './channels.ts';
import { openDialog, saveDialog } from './dialogs.ts';
import type { LastFolder } from './last-folder.ts';
import { menuTemplate } from './menu.ts';
import type { OpenQueue } from './paths-to-open.ts';
import { isOwn, menuEntries, openRequest, pngBytes, saveRequest } from './policy.ts';
import type { Supervisor } from './supervisor.ts';

const IS_MAC = process.platform === 'darwin';

export function bridge(
  window: BrowserWindow,
  supervisor: Supervisor,
  queue: OpenQueue,
  lastFolder: LastFolder,
): void {
  const page = window.webContents;

  function isFromPage({ sender, senderFrame }: Pick<IpcMainEvent, 'sender' | 'senderFrame'>): boolean {
    return sender === page && senderFrame?.parent === null && isOwn(senderFrame.url);
  }

  function listen(channel: string, listener: (argument: unknown) => void): void {
    ipcMain.on(channel, (event, argument) => isFromPage(event) && listener(argument));
  }

  function answer(channel: string, handler: (argument: unknown) => Promise<unknown>): void {
    ipcMain.handle(channel, (event, argument) => {
      if (!isFromPage(event)) throw new Error("Only Sluice's own page may ask.");
      return handler(argument);
    });
  }

  function send(channel: string, value: unknown): void {
    if (!page.isDestroyed()) page.send(channel, value);
  }

  let shown = '';
  function showMenu(entries: MenuEntry[]): void {
    // Replacing the menu closes it under the pointer.
    if (JSON.stringify(entries) === shown) return;
    shown = JSON.stringify(entries);
    const template = menuTemplate(entries, IS_MAC, {
      command: (id) => send(CHANNELS.command, id),
      editText: (edit) => page[edit](),
    });
    Menu.setApplicationMenu(Menu.buildFromTemplate(template));
  }

  listen(CHANNELS.connect, async () => {
    const { port1, port2 } = new MessageChannelMain();
    if ((await supervisor.connect(port1)) && !page.isDestroyed())
      page.postMessage(CHANNELS.port, null, [port2]);
  });

  answer(CHANNELS.chooseToOpen, async (request) => {
    const choice = await dialog.showOpenDialog(
      window,
      openDialog(openRequest.parse(request), lastFolder.path),
    );
    if (choice.canceled) return [];
    lastFolder.remember(choice.filePaths[0]);
    return choice.filePaths;
  });

  answer(CHANNELS.chooseToSave, async (request) => {
    const choice = await dialog.showSaveDialog(
      window,
      saveDialog(saveRequest.parse(request), lastFolder.path),
    );
    if (choice.canceled) return null;
    lastFolder.remember(choice.filePath);
    return choice.filePath;
  });

  answer(CHANNELS.copyImage, (png) => {
    const image = new Blob([pngBytes.parse(png)], { type: 'image/png' });
    return clipboard.write([new ClipboardItem({ 'image/png': image })]);
  });

  showMenu([]);
  listen(CHANNELS.setMenu, (entries) => {
    const { data, error } = menuEntries.safeParse(entries);
    if (data) showMenu(data);
    else console.error(`The menu was refused: ${error.message}`);
  });
  // macOS would give the menu a plain letter that is being typed.
  if (IS_MAC) page.on('before-input-event', (_event, { meta }) => page.setIgnoreMenuShortcuts(!meta));

  listen(CHANNELS.readyToOpen, () => queue.deliverTo((paths) => send(CHANNELS.open, paths)));
  page.on('did-navigate', () => queue.deliverTo(null));
  page.on('render-process-gone', () => queue.deliverTo(null));
}
