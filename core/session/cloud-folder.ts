// Recognises the folders that OneDrive, Dropbox, iCloud, Google Drive, Box and the like synchronise.
import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** What the services call their folders. An account's name may be added, as in "OneDrive - Lab" or "Lab Dropbox". */
const NAMES = [
  /^(OneDrive|Dropbox|Google ?Drive|My Drive|Shared drives|iCloud ?Drive|Nextcloud|ownCloud)($|[ -])/i,
  / Dropbox$/i,
  /^Box( Sync)?$/i,
  // macOS keeps every service's folder in one of these.
  /^(CloudStorage|Mobile Documents)$/i,
];

/** Hidden entries at the top of a synchronised folder, whatever it is called. */
const MARKERS = Object.values({
  dropbox: '.dropbox.cache',
  oneDrive: '.849C9593-D756-4E56-8D6E-42412F2A707B',
  googleStreamed: '.shortcut-targets-by-id',
  googleMirrored: '.tmp.driveupload',
});

/** The folders that are synchronised under an ordinary name. */
function declaredFolders(): string[] {
  const { OneDrive, OneDriveCommercial, OneDriveConsumer } = process.env;
  // iCloud leaves Desktop and Documents where they are, and links to them from its own folder.
  const iCloud = join(homedir(), 'Library/Mobile Documents/com~apple~CloudDocs');
  const linked = (process.platform === 'darwin' ? ['Desktop', 'Documents'] : [])
    .filter((name) => lstatSync(join(iCloud, name), { throwIfNoEntry: false }))
    .map((name) => join(homedir(), name));
  return [OneDrive, OneDriveCommercial, OneDriveConsumer, ...linked].flatMap((path) =>
    path && existsSync(path) ? [realpathSync.native(path)] : [],
  );
}

function withParents(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...withParents(dirname(folder))];
}

/** In doubt it says yes, which costs only speed. */
export function mayBeSynchronised(folder: string): boolean {
  try {
    const declared = declaredFolders();
    // Some services follow a link that leads out of their folder.
    return [...new Set([folder, realpathSync.native(folder)].flatMap(withParents))].some(
      (path) =>
        declared.includes(path) ||
        NAMES.some((name) => name.test(basename(path))) ||
        MARKERS.some((marker) => existsSync(join(path, marker))),
    );
  } catch {
    return true;
  }
}
