import { totalmem } from 'node:os';
import { LRUCache } from 'lru-cache';

/** In bytes. A container may have less than its machine. */
export function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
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
