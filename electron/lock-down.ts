import type { Session, WebContents } from 'electron';
import type { Screens } from '../cli/browser-mode/screens.ts';
import { saveDialog } from './dialogs.ts';
import type { LastFolder } from './last-folder.ts';
import { isSavedPlot, PAGE_URL, respond, SCHEME } from './policy.ts';

export function lockDownSession(session: Session, screens: Screens, lastFolder: LastFolder): void {
  session.protocol.handle(SCHEME, ({ url }) => respond(screens, url));
  session.setPermissionCheckHandler(() => false);
  session.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  // It would fetch its dictionaries from the network.
  session.setSpellCheckerEnabled(false);
  // Electron asks where to save a download that is let through.
  session.on('will-download', (event, item) => {
    if (!isSavedPlot(item.getURL(), item.getFilename())) return event.preventDefault();
    item.setSaveDialogOptions(
      saveDialog({ title: 'Save the plot', name: item.getFilename() }, lastFolder.path),
    );
    item.once('done', (_event, state) => state === 'completed' && lastFolder.remember(item.getSavePath()));
  });
}

export function lockDownContents(contents: WebContents): void {
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.on('will-attach-webview', (event) => event.preventDefault());
  contents.on('will-frame-navigate', (event) => {
    const isReload = event.isMainFrame && event.url === PAGE_URL;
    if (!isReload) event.preventDefault();
  });
}
