// Remembers what each set-up step was built from.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../bin/paths.js';
import { remove } from './remove.js';

/**
 * @typedef {object} Step
 * @property {string} name
 * @property {string} message
 * @property {string[]} inputs
 * @property {string[]} outputs
 * @property {() => void} build
 */

const STAMPS = join(ROOT, '.cache/setup');

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(path) {
  if (!statSync(join(ROOT, path)).isDirectory()) return [path];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}

/**
 * By content, so that switching branches and back rebuilds nothing.
 * @param {Step} step
 * @returns {string}
 */
function fingerprint(step) {
  const hash = createHash('sha1').update(process.platform + process.arch);
  for (const path of step.inputs.flatMap(filesUnder))
    hash.update(path).update(readFileSync(join(ROOT, path)));
  return hash.digest('hex');
}

/**
 * @param {Step} step
 * @returns {boolean}
 */
export function isStale(step) {
  const stamp = join(STAMPS, step.name);
  const built = [stamp, ...step.outputs].every((path) => existsSync(resolve(ROOT, path)));
  return !built || readFileSync(stamp, 'utf8') !== fingerprint(step);
}

/**
 * A step that is interrupted stays stale.
 * @param {Step} step
 * @param {() => void} build
 * @returns {void}
 */
export function markFresh(step, build) {
  const stamp = join(STAMPS, step.name);
  const builtFrom = fingerprint(step);
  remove(stamp);
  build();
  writeFileSync(stamp, builtFrom);
}

/**
 * @param {string} lock
 * @returns {boolean}
 */
function isAbandoned(lock) {
  try {
    const holder = Number(readFileSync(lock, 'utf8'));
    // An empty lock is one that its holder has yet to write.
    if (holder === 0) return Date.now() - statSync(lock).mtimeMs > 5000;
    process.kill(holder, 0);
    return false;
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'ESRCH';
  }
}

/**
 * Lets one process set up while others that started with it wait.
 * @param {string} name
 * @param {() => void} work
 * @returns {void}
 */
export function withLock(name, work) {
  const lock = join(STAMPS, `${name}.lock`);
  mkdirSync(STAMPS, { recursive: true });
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== 'EEXIST') throw error;
      if (isAbandoned(lock)) remove(lock);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    }
  }
  try {
    work();
  } finally {
    remove(lock);
  }
}
