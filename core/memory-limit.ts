import { totalmem } from 'node:os';

/** In bytes. A container may have less than its machine. */
export function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
