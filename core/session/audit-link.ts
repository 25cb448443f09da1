import { hashOfJson } from './json-hash.ts';

export interface AuditEntry {
  entry: number;
  time: string;
  user: string;
  action: string;
  hash: string;
}

export interface AuditRow extends AuditEntry {
  /** The records as they became, in JSON. */
  changes: string;
}

export interface Verification {
  entries: number;
  /** The last entry's hash. Whoever has noted it elsewhere can tell a trail that was rewritten whole. */
  head: string;
  /** Null if the chain holds, and leads to the records as they are. */
  fault: string | null;
}

/** Sessions that are already saved rest on this, so it can never change. */
export function linkOf(
  previous: string,
  { entry, time, user, action, changes }: Omit<AuditRow, 'hash'>,
): string {
  return hashOfJson([previous, entry, time, user, action, changes]);
}
