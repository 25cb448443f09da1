import { rmSync, statSync } from 'node:fs';
import { connect } from './sqlite.ts';

const inodeOf = (path: string): bigint | undefined =>
  statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;

function tryToRemove(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // The file holds nothing, and bars nobody.
  }
}

/** Takes a lock of the operating system's, which a crash releases, or throws SQLITE_BUSY. Returns its release. */
export function lock(path: string): () => void {
  const holder = connect(path, { timeout: 0 });
  const opened = inodeOf(path);
  try {
    holder.pragma('journal_mode = MEMORY');
    holder.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    holder.close();
    throw error;
  }
  // The last holder removed the file meanwhile, and a lock on that one would bar nobody.
  if (opened === undefined || inodeOf(path) !== opened) {
    holder.close();
    return lock(path);
  }
  return () => {
    if (!holder.open) return;
    // Windows removes no file that is open. Elsewhere it must go while it is still ours.
    if (process.platform === 'win32') holder.close();
    tryToRemove(path);
    holder.close();
  };
}
