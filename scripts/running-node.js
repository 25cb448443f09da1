// An npm script runs on the node.exe in node_modules, which `npm ci` removes.
// Windows does not let a running program be removed, but does let it be moved.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { ROOT } from '../bin/paths.js';
import { remove } from './remove.js';

const PACKAGE = join(ROOT, 'node_modules/node');
const SET_ASIDE = join(ROOT, '.cache/old-node');

/** @returns {void} */
function removeOldCopies() {
  for (const name of readdirSync(SET_ASIDE)) {
    try {
      remove(join(SET_ASIDE, name));
    } catch {
      // It is still running, so a later installation removes it.
    }
  }
}

/**
 * The shim that npm put on the PATH leads to the program that was moved.
 * @returns {NodeJS.ProcessEnv}
 */
function envWithoutShims() {
  const env = { ...process.env };
  for (const name of Object.keys(env).filter((key) => key.toUpperCase() === 'PATH')) {
    const folders = env[name]?.split(delimiter) ?? [];
    env[name] = folders.filter((folder) => !/node_modules[\\/]\.bin[\\/]?$/i.test(folder)).join(delimiter);
  }
  return env;
}

/**
 * @param {(env: NodeJS.ProcessEnv) => void} install Runs npm in the environment that it is given.
 * @returns {void}
 */
export function withNodeSetAside(install) {
  if (process.platform !== 'win32' || !existsSync(PACKAGE)) return install(process.env);
  mkdirSync(SET_ASIDE, { recursive: true });
  removeOldCopies();
  const folder = mkdtempSync(join(SET_ASIDE, 'node-'));
  // The package has the program under two names, which are hard links.
  const moves = readdirSync(PACKAGE, { recursive: true, encoding: 'utf8' })
    .filter((path) => basename(path) === 'node.exe')
    .map((path, index) => ({ from: join(PACKAGE, path), to: join(folder, `${index}.exe`) }));
  try {
    for (const { from, to } of moves) renameSync(from, to);
    install(envWithoutShims());
  } catch (error) {
    // If npm failed before it removed anything, the next npm script needs the program where it was.
    for (const { from, to } of moves)
      if (existsSync(dirname(from)) && !existsSync(from)) renameSync(to, from);
    throw error;
  }
}
