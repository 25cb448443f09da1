// The way to SQLite, and its faults in a user's words.
import { createRequire } from 'node:module';
import type BetterSqlite from 'better-sqlite3';
import { InputError, NodeVersionError } from '../errors.ts';

export type Database = BetterSqlite.Database;

/** The file's content is at fault, and not its disk or its permissions. */
export class Unreadable extends InputError {}

export function damage(detail: string, cause?: unknown): Unreadable {
  return new Unreadable(`the session is damaged: ${detail}`, { cause });
}

const CAUSES: [RegExp, string][] = [
  [/^SQLITE_(BUSY|LOCKED)/, 'it is open in another window. Close it there first.'],
  // The log's index is the one file whose growth SQLite reports as a fault of the disk.
  [
    /^SQLITE_(FULL|IOERR_SHMSIZE)/,
    'the disk is full, so the change was not saved. Free some space and try again.',
  ],
  [/^SQLITE_(READONLY|CANTOPEN|PERM)/, 'it cannot be written here. Copy it to a folder of your own.'],
  [/^SQLITE_IOERR_\w*LOCK/, 'this drive cannot lock files. Use a folder on a local disk.'],
  [/^SQLITE_IOERR/, 'the disk failed, so the change was not saved. Check the drive and try again.'],
];

export function codeOf(error: unknown): string {
  return (error as { code?: string } | null)?.code ?? '';
}

/** Any error that is not SQLite's is left as it is. */
export function inUsersWords(error: unknown): unknown {
  // Records, the history and the trail are all JSON.
  if (error instanceof SyntaxError || /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error)))
    return damage('part of it cannot be read.', error);
  const cause = CAUSES.find(([code]) => code.test(codeOf(error)));
  return cause ? new InputError(cause[1], { cause: error }) : error;
}

/** Runs `work`, and puts SQLite's faults in a user's words. */
export function explained<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inUsersWords(error);
  }
}

/** On an older Node, SQLite's addon crashes the process. */
const OLDEST_NODE = 22;

export function requireSqlite(): void {
  const { node } = process.versions;
  if (Number.parseInt(node) < OLDEST_NODE)
    throw new NodeVersionError(
      `sessions and batches need Node ${OLDEST_NODE} or newer, and this is Node ${node}.`,
    );
}

/** The addon is loaded on first use, since most commands need no session. */
export function connect(source: string | Buffer, options?: BetterSqlite.Options): Database {
  requireSqlite();
  const Sqlite: typeof BetterSqlite = createRequire(import.meta.url)('better-sqlite3');
  return new Sqlite(source, options);
}

export function thenClose<T>(database: Database, use: (database: Database) => T): T {
  try {
    return use(database);
  } finally {
    database.close();
  }
}
