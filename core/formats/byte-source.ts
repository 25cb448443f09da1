import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { noteInput } from './inputs.ts';

const HASH_CHUNK_BYTES = 4 << 20;

/** Bytes that are read in pieces, so that a file may be larger than any one buffer. */
export interface ByteSource {
  size: number;
  /** The same for a file as long as it is unchanged. */
  stamp?: string;
  /** Valid until the next read. Shorter than `length` only at the end of the source. */
  read(start: number, length: number): Uint8Array;
}

export function memorySource(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: (start, length) => bytes.subarray(start, start + length) };
}

function fileSource(descriptor: number): ByteSource {
  const { size, dev, ino, mtimeMs, ctimeMs } = fstatSync(descriptor);
  let buffer = new Uint8Array(0);
  function read(start: number, length: number): Uint8Array {
    const wanted = Math.max(0, Math.min(length, size - start));
    if (buffer.length < wanted) buffer = new Uint8Array(wanted);
    for (let filled = 0; filled < wanted;) {
      const got = readSync(descriptor, buffer, filled, wanted - filled, start + filled);
      if (got === 0) throw new InputError('the file shrank while it was being read. Try again.');
      filled += got;
    }
    return buffer.subarray(0, wanted);
  }
  return { size, stamp: [dev, ino, size, mtimeMs, ctimeMs].join(), read };
}

export function withFile<T>(path: string, work: (source: ByteSource) => T): T {
  const stats = statSync(path);
  // Opening a pipe would wait for ever.
  if (!stats.isFile()) {
    throw new InputError(
      stats.isDirectory() ? 'this is a folder, where a file is needed.' : 'this is no regular file.',
    );
  }
  noteInput(path);
  const descriptor = openSync(path, 'r');
  try {
    return work(fileSource(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** SHA-256, in hexadecimal. */
export function hashOfFile(path: string): string {
  const hash = createHash('sha256');
  withFile(path, (source) => {
    for (let start = 0; start < source.size; start += HASH_CHUNK_BYTES)
      hash.update(source.read(start, HASH_CHUNK_BYTES));
  });
  return hash.digest('hex');
}

/** One character per byte. */
export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}
