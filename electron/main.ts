// The main process: the life of the application. Analysis belongs to the engine, and commands to the page.
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { app, BrowserWindow, dialog, protocol, session, utilityProcess } from 'electron';
import { readScreens } from '../cli/browser-mode/screens.ts';
import { messageOf } from '../core/errors.ts';
import { bridge } from './bridge.ts';
import { LastFolder } from './last-folder.ts';
import { lockDownContents, lockDownSession } from './lock-down.ts';
import { OpenQueue, pathsIn } from './paths-to-open.ts';
import { handover, PAGE_URL, SCHEME } from './policy.ts';
import { Supervisor } from './supervisor.ts';
import { askToRetry, createWindow } from './window.ts';

const queue = new OpenQueue();

function open(paths: string[]): void {
  queue.add(paths);
  const [window] = app.isReady() ? BrowserWindow.getAllWindows() : [];
  if (window?.isMinimized()) window.restore();
  window?.focus();
}

function documentsFolder(): string {
  try {
    return app.getPath('documents');
  } catch {
    // It may be redirected to a server that cannot be reached.
    return app.getPath('home');
  }
}

function start(): void {
  const documents = process.env.SLUICE_DOCUMENTS || documentsFolder();
  const lastFolder = new LastFolder(join(app.getPath('userData'), 'last-folder'), documents);
  lockDownSession(session.defaultSession, readScreens(join(app.getAppPath(), 'dist/renderer')), lastFolder);
  const window = createWindow();
  const supervisor = new Supervisor({
    fork: () =>
      utilityProcess.fork(join(import.meta.dirname, 'engine.js'), [], {
        serviceName: 'Sluice engine',
        env: { ...process.env, SLUICE_DOCUMENTS: documents },
      }),
    askToRetry: () => askToRetry(window),
  });
  bridge(window, supervisor, queue, lastFolder);
  // By now the window has closed, so the engine has had the page's last request.
  app.on('will-quit', (event) => {
    event.preventDefault();
    // A launch from here on must start afresh, as this one has no window to open files in.
    app.releaseSingleInstanceLock();
    void supervisor.stop().finally(() => app.exit());
  });
  window.loadURL(PAGE_URL).catch(console.error);
}

function failToStart(error: unknown): void {
  dialog.showErrorBox('Sluice could not start', messageOf(error));
  app.exit(1);
}

// A separate home is a separate instance, with a lock and a window of its own.
if (process.env.SLUICE_HOME) {
  const folder = resolve(process.env.SLUICE_HOME, 'shell');
  mkdirSync(folder, { recursive: true });
  app.setPath('userData', folder);
}

const paths = pathsIn(process.argv, process.cwd(), !process.defaultApp);

// The paths go as data, since Chromium rearranges the command line that it passes on.
if (app.requestSingleInstanceLock({ paths })) {
  queue.add(paths);
  protocol.registerSchemesAsPrivileged([{ scheme: SCHEME, privileges: { standard: true, secure: true } }]);
  app.on('web-contents-created', (_event, contents) => lockDownContents(contents));
  app.on('second-instance', (_event, _argv, _folder, data) =>
    open(handover.safeParse(data).data?.paths ?? []),
  );
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open([path]);
  });
  app.on('window-all-closed', () => app.quit());
  // Not awaited: Electron is not ready until this module has finished loading.
  app.whenReady().then(start).catch(failToStart);
} else {
  app.quit();
}
