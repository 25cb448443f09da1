import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { ROOT } from '../../bin/paths.js';

const DATA = process.env.SLUICE_DATA ?? resolve(ROOT, '../shared/data');

export const dataPath = (...parts) => join(DATA, ...parts);
export const lacks = (...parts) => !existsSync(dataPath(...parts));
export const dataJson = (path, fallback) =>
  lacks(path) ? fallback : JSON.parse(readFileSync(dataPath(path), 'utf8'));

/** Call at the top of a file. It gives a maker of empty folders, which are removed after the file's tests. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), 'sluice-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => mkdtempSync(join(root, 'case-'));
}
