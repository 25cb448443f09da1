import type { Database } from 'better-sqlite3';

export function createRecords(database: Database): void {
  database.exec(`
    CREATE TABLE records (kind TEXT NOT NULL, id TEXT NOT NULL, body TEXT NOT NULL, PRIMARY KEY (kind, id)) STRICT;

    CREATE TABLE history (
      step INTEGER PRIMARY KEY,
      label TEXT NOT NULL,
      forward TEXT NOT NULL,
      backward TEXT NOT NULL,
      undone INTEGER NOT NULL DEFAULT 0
    ) STRICT;

    CREATE TABLE audit (
      entry INTEGER PRIMARY KEY,
      time TEXT NOT NULL,
      user TEXT NOT NULL,
      action TEXT NOT NULL,
      changes TEXT NOT NULL
    ) STRICT;
    CREATE TRIGGER audit_keeps_entries BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail only grows'); END;
    CREATE TRIGGER audit_keeps_text BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit trail only grows'); END;

    CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
  `);
}
