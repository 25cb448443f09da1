import { hashOfJson } from './json-hash.ts';

/** A step of undo, with its changes in JSON. */
export interface StepRow {
  forward: string;
  backward: string;
}

/** Sessions that are already saved rest on this, so it can never change. */
export function checksumOf({ forward, backward }: StepRow): string {
  return hashOfJson([forward, backward]);
}
