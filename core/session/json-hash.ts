import { hash } from 'node:crypto';

/** A step of undo, with its changes in JSON. */
export interface StepRow {
  forward: string;
  backward: string;
}

/** Sessions that are already saved rest on this, so it can never change. */
export function checksumOf({ forward, backward }: StepRow): string {
  return hashOfJson([forward, backward]);
}

/** SHA-256. Saved signatures, trails and ids rest on this and on each caller's `replacer`, so neither can change. */
export function hashOfJson(value: unknown, replacer?: (key: string, own: unknown) => unknown): string {
  return hash('sha256', JSON.stringify(value, replacer));
}
