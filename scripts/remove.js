import { lstatSync, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Removes a file or folder, if it is there. Set-up runs on any Node, and on Windows the `rmSync` of some
 * crashes or removes nothing when a path is not ASCII.
 * @param {string} path
 * @returns {void}
 */
export function remove(path) {
  try {
    if (!lstatSync(path).isDirectory()) return unlinkSync(path);
    for (const name of readdirSync(path)) remove(join(path, name));
    rmdirSync(path);
  } catch (error) {
    if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'ENOENT') throw error;
  }
}
