import { randomUUID } from 'node:crypto';
import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { about } from '../errors.ts';
import { makeFolder, moveFile, removeFile } from './file-system.ts';
import { refuseToOverwrite } from './inputs.ts';

export type Content = string | Iterable<string | Uint8Array>;

/** A thread that is ended cannot remove its draft, so it first tells whoever may end it. */
export const drafts = { onStart(_path: string): void {} };

/**
 * The file appears whole or not at all, and never in place of an input. A name that ends in .gz is compressed.
 * `onDraft` is given the finished draft before that takes the file's place.
 */
export function writeWhole(path: string, content: Content, onDraft?: (draft: string) => void): void {
  refuseToOverwrite(path);
  about(path, () => {
    makeFolder(dirname(path));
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
      onDraft?.(draft);
      moveFile(draft, path);
    } catch (error) {
      removeFile(draft);
      throw error;
    }
  });
}
