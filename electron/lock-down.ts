import type { Session, WebContents } from 'electron';
import type { Screens } from '../cli/browser-mode/screens.ts';
import { isPermitted, isSavedPlot, PAGE_URL, respond, SCHEME } from './policy.ts';

export function lockDownSession(session: Session, screens: Screens): void {
  session.protocol.handle(SCHEME, ({ url }) => respond(screens, url));
  session.setPermissionCheckHandler((_contents, permission, origin) => isPermitted(permission, origin));
  session.setPermissionRequestHandler((_contents, permission, answer, { requestingUrl }) =>
    answer(isPermitted(permission, requestingUrl)),
  );
  // It would fetch its dictionaries from the network.
  session.setSpellCheckerEnabled(false);
  // Electron asks where to save a download that is let through.
  session.on('will-download', (event, item) => {
    if (!isSavedPlot(item.getURL(), item.getFilename())) event.preventDefault();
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
