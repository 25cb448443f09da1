// The last good copy of a session, which lies beside it.
import { closeSync, existsSync, fsyncSync, openSync, readFileSync } from 'node:fs';
import { DamagedSession, InputError, naming } from '../errors.ts';
import { moveFile, removeFile } from '../formats/file-system.ts';
import { writeWhole } from '../formats/write-file.ts';
import type { AuditEntry } from './audit-link.ts';
import { lastAuditEntry } from './audit.ts';
import { readAtRest } from './snapshot.ts';
import { checkSound } from './soundness.ts';
import { type Database, explained, Unreadable } from './sqlite.ts';

type Head = Pick<AuditEntry, 'time' | 'hash'>;

/** It does not end in .sluice, so that nobody works in a file that the next backup replaces. */
export const backupPathOf = (sessionPath: string): string => `${sessionPath}-backup`;

/** The last entry in the trail of a file that must be sound. */
function checkedHead(path: string): Head | undefined {
  return readAtRest(path, (database) => {
    checkSound(database);
    return lastAuditEntry(database);
  });
}

/** Undefined if `read` finds no backup, or a damaged one. */
function fromBackup(sessionPath: string, read: (path: string) => Head | undefined): Head | undefined {
  const path = backupPathOf(sessionPath);
  try {
    return existsSync(path) ? explained(() => read(path)) : undefined;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw naming(path, error);
  }
}

/** When the backup's last edit was made, if there is a backup and it is sound. */
export function backupTime(sessionPath: string): string | undefined {
  try {
    return fromBackup(sessionPath, checkedHead)?.time;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * Keeps a backup as a session of its own, unless the session has its last edit by `isInTrail`. Returns the path,
 * which is the same each time for one backup.
 */
export function recoverBackup(
  sessionPath: string,
  isInTrail: (hash: string) => boolean = () => false,
): string | undefined {
  const head = fromBackup(sessionPath, (path) => readAtRest(path, lastAuditEntry));
  if (!head || isInTrail(head.hash)) return undefined;
  const name = ` (recovered ${head.time.slice(0, 10)} ${head.hash.slice(0, 6)}).sluice`;
  const path = sessionPath.replace(/\.sluice$/i, '') + name;
  if (!existsSync(path)) writeWhole(path, [readFileSync(backupPathOf(sessionPath))]);
  return path;
}

/** The earlier backup stays unless the new one is whole and sound. */
export function writeBackup(database: Database, sessionPath: string): void {
  const draft = `${backupPathOf(sessionPath)}.part`;
  const clear = (): void => ['', '-journal'].forEach((suffix) => removeFile(draft + suffix));
  clear();
  try {
    database.prepare('VACUUM INTO ?').run(draft);
    checkedHead(draft);
    const descriptor = openSync(draft, 'r+');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    moveFile(draft, backupPathOf(sessionPath));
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
