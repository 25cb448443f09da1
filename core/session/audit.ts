// The audit trail: every change to a session, chained by hashes.
import { userInfo } from 'node:os';
import { counted } from '../words.ts';
import { linkOf, type AuditEntry, type AuditRow, type Verification } from './audit-link.ts';
import type { Change } from './document.ts';
import { hashOfJson } from './json-hash.ts';
import type { Database } from './sqlite.ts';

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return `user ${process.getuid?.()}`;
  }
}

export function lastAuditEntry(database: Database): AuditEntry | undefined {
  return database
    .prepare<[], AuditEntry>('SELECT entry, time, user, action, hash FROM audit ORDER BY entry DESC LIMIT 1')
    .get();
}

export function appendAudit(database: Database, action: string, changes: readonly Change[]): void {
  const last = lastAuditEntry(database);
  // SQLite would store half a character as another, and the hash would no longer match.
  const row = {
    entry: (last?.entry ?? 0) + 1,
    time: new Date().toISOString(),
    user: userName(),
    action: action.toWellFormed(),
    changes: JSON.stringify(changes),
  };
  database
    .prepare('INSERT INTO audit VALUES (:entry, :time, :user, :action, :changes, :hash)')
    .run({ ...row, hash: linkOf(last?.hash ?? '', row) });
}

/** The newest first. */
export function auditEntries(database: Database): AuditEntry[] {
  return database
    .prepare<[], AuditEntry>('SELECT entry, time, user, action, hash FROM audit ORDER BY entry DESC')
    .all();
}

/** Follows the chain, and replays it to see that no record was changed behind its back. */
export function verifyAudit(database: Database): Verification {
  // Hashes, since a large session's records would otherwise be in memory twice over.
  const replayed = new Map<string, string>();
  let entries = 0;
  let head = '';
  for (const row of database.prepare<[], AuditRow>('SELECT * FROM audit ORDER BY entry').iterate()) {
    if (row.entry !== entries + 1) return { entries, head, fault: `entry ${entries + 1} is missing.` };
    if (row.hash !== linkOf(head, row))
      return { entries, head, fault: `entry ${row.entry} has been altered.` };
    [entries, head] = [row.entry, row.hash];
    for (const { kind, id, record } of JSON.parse(row.changes) as Change[]) {
      const key = `${kind} ${id.toWellFormed()}`;
      if (record) replayed.set(key, hashOfJson(record));
      else replayed.delete(key);
    }
  }
  const records = database.prepare<[], { kind: string; id: string; body: string }>('SELECT * FROM records');
  let [stored, matching] = [0, 0];
  for (const { kind, id, body } of records.iterate()) {
    stored++;
    if (replayed.get(`${kind} ${id}`) === hashOfJson(JSON.parse(body))) matching++;
  }
  const unexplained = Math.max(stored, replayed.size) - matching;
  return {
    entries,
    head,
    fault:
      unexplained > 0
        ? `the trail does not account for ${counted(unexplained, 'record')} of the session.`
        : null,
  };
}
