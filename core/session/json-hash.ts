import { hash } from 'node:crypto';

/** SHA-256. Saved signatures, trails and ids rest on this and on each caller's `replacer`, so neither can change. */
export function hashOfJson(value: unknown, replacer?: (key: string, own: unknown) => unknown): string {
  return hash('sha256', JSON.stringify(value, replacer));
}
