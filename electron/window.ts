import { join } from 'node:path';
import { app, BrowserWindow, dialog, nativeTheme } from 'electron';
import { CrashGuard } from './crash-guard.ts';
import { CRASH_DIALOG, TRY_AGAIN } from './dialogs.ts';

/** Quits unless the user wants another try. */
export async function askToRetry(window: BrowserWindow): Promise<boolean> {
  const { response } = await dialog.showMessageBox(window, CRASH_DIALOG);
  if (response !== TRY_AGAIN) app.quit();
  return response === TRY_AGAIN;
}

function reloadAfterCrashes(window: BrowserWindow): void {
  const crashes = new CrashGuard();
  window.webContents.on('render-process-gone', async (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    crashes.record();
    if (crashes.isLooping && (await askToRetry(window))) crashes.forgive();
    // Chromium is still clearing the dead page away during this event.
    if (!crashes.isLooping) setImmediate(() => window.isDestroyed() || window.reload());
  });
}

export function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
    title: 'Sluice',
    // Electron keeps the bounds under this name, and fits them to the displays that there are.
    name: 'main',
    windowStatePersistence: true,
    width: 1360,
    height: 860,
    minWidth: 900,
    minHeight: 600,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#242424' : '#ffffff',
    ...(app.isPackaged ? {} : { icon: join(app.getAppPath(), 'electron/icons/icon.png') }),
    webPreferences: {
      preload: join(import.meta.dirname, 'preload.cjs'),
      contextIsolation: true,
      sandbox: true,
      nodeIntegration: false,
      spellcheck: false,
      devTools: !app.isPackaged,
    },
  });
  reloadAfterCrashes(window);
  return window;
}
