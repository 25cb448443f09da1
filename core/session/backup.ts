// The last good copy of a session, which lies beside it.
import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { about, DamagedSession, InputError } from '../errors.ts';
import { lastAuditEntry } from './audit.ts';
import { readAtRest } from './snapshot.ts';
import { checkSound } from './soundness.ts';
import { type Database, explained, Unreadable } from './sqlite.ts';

/** It does not end in .sluice, so that nobody works in a file that the next backup replaces. */
export const backupPathOf = (sessionPath: string): string => `${sessionPath}-backup`;

/** The time of a sound file's last edit. */
function checkedTime(path: string): string | undefined {
  return readAtRest(path, (database) => {
    checkSound(database);
    return lastAuditEntry(database)?.time;
  });
}

/** When the backup's last edit was made, if there is a backup and it is sound. */
export function backupTime(sessionPath: string): string | undefined {
  const path = backupPathOf(sessionPath);
  try {
    return existsSync(path) ? about(path, () => explained(() => checkedTime(path))) : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The earlier backup stays unless the new one is whole and sound. */
export function writeBackup(database: Database, sessionPath: string): void {
  const draft = `${backupPathOf(sessionPath)}.part`;
  const clear = (): void => ['', '-journal'].forEach((suffix) => rmSync(draft + suffix, { force: true }));
  clear();
  try {
    database.prepare('VACUUM INTO ?').run(draft);
    checkedTime(draft);
    const descriptor = openSync(draft, 'r+');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, backupPathOf(sessionPath));
  } finally {
    clear();
  }
}

/** Runs `read`. If the session proves unreadable, the error names it as `shown`, and its backup as the way out. */
export function offeringBackup<T>(sessionPath: string, shown: string, read: () => T): T {
  try {
    return explained(read);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const fault = `${shown}: ${error.message} It has been left as it is.`;
    const time = backupTime(sessionPath);
    if (!time) throw new InputError(`${fault} Sluice has no backup of it.`, { cause: error });
    throw new DamagedSession(
      `${fault} Its backup, ${backupPathOf(sessionPath)}, has the work up to ${time.slice(0, 16).replace('T', ' ')} UTC. Open the session in the app to go on from there.`,
      { session: sessionPath, time },
    );
  }
}
