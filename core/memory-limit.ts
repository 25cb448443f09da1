import { totalmem } from 'node:os';
import { LRUCache } from 'lru-cache';

/** Electron's allocator gives one process this much for all its array buffers on Windows, and twice that elsewhere. */
const ELECTRON_BUFFER_BYTES = 8 * 2 ** 30;

/** In bytes. A container may have less than its machine, and so may the app. */
export function memoryLimit(): number {
  const buffers = ELECTRON_BUFFER_BYTES * (process.platform === 'win32' ? 1 : 2);
  return Math.min(
    totalmem(),
    process.constrainedMemory() || Infinity,
    process.versions.electron ? buffers : Infinity,
  );
}

/** A cache that holds up to `bytes`, or one entry of any size. */
export function cacheOf<Value extends object>(
  bytes: number,
  sizeOf: (value: Value) => number,
): LRUCache<string, Value> {
  return new LRUCache({ maxSize: bytes, sizeCalculation: (value) => Math.min(bytes, sizeOf(value) + 1000) });
}

export function cached<Value extends object>(
  cache: LRUCache<string, Value>,
  key: string,
  compute: () => Value,
): Value {
  const value = cache.get(key) ?? compute();
  cache.set(key, value);
  return value;
}
