import type { Cell } from '../formats/tables/write-csv.ts';
import type { AuditEntry } from '../session/audit-link.ts';

/** The oldest first. */
export function auditTable(entries: readonly AuditEntry[]): Cell[][] {
  const rows = entries
    .toReversed()
    .map(({ entry, time, user, action, hash }) => [entry, time, user, action, hash]);
  return [['entry', 'time', 'user', 'action', 'hash'], ...rows];
}
