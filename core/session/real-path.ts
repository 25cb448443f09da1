import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** Without symbolic links, also where the last parts do not exist yet. */
export function realPathOf(given: string): string {
  const path = resolve(given);
  if (existsSync(path)) return realpathSync(path);
  return path === dirname(path) ? path : join(realPathOf(dirname(path)), basename(path));
}
