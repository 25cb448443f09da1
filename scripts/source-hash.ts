import { createHash } from 'node:crypto';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = ['core/**/*.ts', 'native/src/**/*.rs', 'native/Cargo.lock', 'package-lock.json'];

/**
 * Tells a batch whether its saved results, and its workers on other machines, are of this very engine.
 * Windows' separators would sort the files differently, and its line ends would change their bytes.
 */
export function sourceHash(root: string): string {
  const hash = createHash('sha256');
  const paths = globSync(SOURCES, { cwd: root }).map((path) => path.replaceAll('\\', '/'));
  for (const path of paths.sort())
    hash.update(readFileSync(join(root, path), 'utf8').replaceAll('\r\n', '\n'));
  return hash.digest('hex').slice(0, 12);
}
