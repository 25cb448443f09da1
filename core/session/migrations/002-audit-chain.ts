import type { Database } from 'better-sqlite3';
import { type AuditRow, linkOf } from '../audit-link.ts';

/** Each entry gets a hash of itself and of the entry before it. */
export function chainAudit(database: Database): void {
  database.exec(`
    DROP TRIGGER audit_keeps_text;
    ALTER TABLE audit ADD COLUMN hash TEXT NOT NULL DEFAULT '';
  `);
  const entries = database.prepare<[], number>('SELECT entry FROM audit ORDER BY entry').pluck().all();
  const read = database.prepare<[number], AuditRow>('SELECT * FROM audit WHERE entry = ?');
  const write = database.prepare('UPDATE audit SET hash = ? WHERE entry = ?');
  let previous = '';
  for (const entry of entries) write.run((previous = linkOf(previous, read.get(entry)!)), entry);
  database.exec(
    `CREATE TRIGGER audit_keeps_text BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail only grows'); END;`,
  );
}
