import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { about, REMEDIES, UsageError } from '../errors.ts';

export type Content = string | Iterable<string | Uint8Array>;

/** A thread that is ended cannot remove its draft, so it first tells whoever may end it. */
export const drafts = { onStart(_path: string): void {} };

/** The file appears whole or not at all. A name that ends in .gz is compressed. */
export function writeWhole(path: string, content: Content): void {
  about(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    const draft = join(dirname(path), `.sluice-${randomUUID()}.part`);
    drafts.onStart(draft);
    const descriptor = openSync(draft, 'wx');
    try {
      try {
        for (const piece of typeof content === 'string' ? [content] : content) {
          // Gzip members in a row are one gzip file (RFC 1952, 2.2).
          writeFileSync(descriptor, /\.gz$/i.test(path) ? gzipSync(piece, { level: 1 }) : piece);
        }
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
      renameSync(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

export function refuseToOverwrite(path: string, inputs: readonly (string | undefined)[]): void {
  if (!existsSync(path)) return;
  const real = realpathSync(path);
  if (inputs.some((input) => input && existsSync(input) && realpathSync(input) === real))
    throw new UsageError(`${path} is an input, and Sluice changes none. ${REMEDIES.otherOutput}.`);
}
