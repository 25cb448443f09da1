// Making, moving and removing files in ways that work on every system.
import { existsSync, mkdirSync, readdirSync, renameSync, statSync, unlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, PASSING_FAULTS } from '../errors.ts';

/** In milliseconds. A virus scanner lets go within these, and Excel does not. */
const PAUSES = [10, 40, 150, 300, 500, 1000];

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

/** A folder that does not exist has none. */
export function namesIn(folder: string): string[] {
  return existsSync(folder) && statSync(folder).isDirectory() ? readdirSync(folder) : [];
}

/** Node's recursive mkdir throws on the root of a Windows drive, and calls a read-only disk a missing folder. */
export function makeFolder(given: string): void {
  const path = resolve(given);
  const isThere = (): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;
  if (isThere()) return;
  if (dirname(path) !== path) makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    // Another thread may have made it meanwhile.
    if (!isThere()) throw error;
  }
}

/** Windows denies access to a file that another program has open, as it does to a folder or a read-only file. */
function isHeld(path: string, error: unknown): boolean {
  if (codeOf(error) === 'EBUSY') return true;
  if (process.platform !== 'win32' || !['EPERM', 'EACCES'].includes(codeOf(error) ?? '')) return false;
  const stats = statSync(path, { throwIfNoEntry: false });
  return !stats || (stats.isFile() && (stats.mode & 0o200) !== 0);
}

/** Tries `work` again for a moment while another program holds the file. */
export function retryingWhileHeld<T>(path: string, work: () => T): T {
  for (let attempt = 0; ; attempt++) {
    try {
      return work();
    } catch (error) {
      if (!isHeld(path, error)) throw error;
      if (attempt === PAUSES.length) throw new InputError(PASSING_FAULTS.held, { cause: error });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSES[attempt]);
    }
  }
}

export function moveFile(from: string, to: string): void {
  retryingWhileHeld(to, () => renameSync(from, to));
}

/** It is no fault if the file is gone already. */
export function removeFile(path: string): void {
  try {
    retryingWhileHeld(path, () => unlinkSync(path));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
