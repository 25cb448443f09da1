import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type BetterSqlite from 'better-sqlite3';
import { InputError } from '../errors.ts';
import { latin1, withFile } from '../formats/byte-source.ts';
import { checkVersion, migrate } from './migrations/index.ts';

export type Database = BetterSqlite.Database;

const DAMAGED = 'the session is damaged. Restore it from a backup.';
const CAUSES: [RegExp, string][] = [
  [/^SQLITE_(BUSY|LOCKED)/, 'it is open in another window. Close it there first.'],
  [/^SQLITE_FULL/, 'the disk is full, so the change was not saved. Free some space and try again.'],
  [/^SQLITE_(READONLY|CANTOPEN|PERM)/, 'it cannot be written here. Copy it to a folder of your own.'],
  [/^SQLITE_(CORRUPT|NOTADB)/, DAMAGED],
  [/^SQLITE_IOERR/, 'the disk failed, so the change was not saved. Check the drive and try again.'],
];

/** Runs `work`, and puts SQLite's faults in a user's words. */
export function explained<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    // Records, the history and the trail are all JSON.
    if (error instanceof SyntaxError) throw new InputError(DAMAGED, { cause: error });
    const cause = CAUSES.find(([code]) => code.test((error as { code?: string }).code ?? ''));
    throw cause ? new InputError(cause[1], { cause: error }) : error;
  }
}

/** The addon is loaded on first use, since most commands need no session. */
function connect(source: string | Buffer, options?: BetterSqlite.Options): Database {
  const Sqlite: typeof BetterSqlite = createRequire(import.meta.url)('better-sqlite3');
  return new Sqlite(source, options);
}

/** Looks at the bytes, since even opening a database can write to it. */
function checkHeader(path: string): void {
  const header = withFile(path, (source) => Buffer.from(source.read(0, 100)));
  if (header.length === 0) return;
  if (header.length < 100 || !latin1(header).startsWith('SQLite format 3\0'))
    throw new InputError('it is no Sluice session.');
  const [schemaVersion, version, applicationId] = [40, 60, 68].map((offset) => header.readInt32BE(offset));
  if (schemaVersion !== 0) checkVersion(applicationId, version);
}

/** A lock of the operating system's, which a crash releases. It is on a file of its own, so readers are free. */
function lock(path: string): () => void {
  const holder = connect(`${path}-lock`, { timeout: 0 });
  try {
    holder.pragma('journal_mode = MEMORY');
    holder.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    holder.close();
    throw error;
  }
  return () => {
    holder.close();
    rmSync(`${path}-lock`, { force: true });
  };
}

/** Opens or creates a session's file, for this caller alone to write. */
export function openForWriting(path: string): { database: Database; close(): void } {
  mkdirSync(dirname(path), { recursive: true });
  const unlock = lock(path);
  let database: Database | undefined;
  const close = (): void => {
    database?.close();
    unlock();
  };
  try {
    if (existsSync(path)) checkHeader(path);
    database = connect(path);
    // An edit that was acknowledged must outlast a power cut, too.
    database.pragma('synchronous = FULL');
    migrate(database);
    database.pragma('journal_mode = WAL');
    return { database, close };
  } catch (error) {
    close();
    throw error;
  }
}

function snapshotOf(path: string): Buffer {
  if (!['-wal', '-journal'].some((suffix) => existsSync(path + suffix))) {
    checkHeader(path);
    return readFileSync(path);
  }
  const database = connect(path, { readonly: true });
  try {
    return database.serialize();
  } finally {
    database.close();
  }
}

/** An up-to-date copy in memory. The file may be read-only, or open in a window. */
export function openCopy(path: string): Database {
  const bytes = snapshotOf(path);
  if (bytes.length === 0) throw new InputError('the file is empty.');
  // These two bytes ask for a write-ahead log, which a database in memory cannot have.
  const database = connect(bytes.fill(1, 18, 20));
  migrate(database);
  return database;
}
