import { dirname } from 'node:path';
import { mayBeSynchronised } from './cloud-folder.ts';
import { migrate } from './migrations/index.ts';
import { mayBeOnNetwork } from './network-drive.ts';
import { connect, type Database } from './sqlite.ts';

/**
 * A write-ahead log needs memory that all its readers share, which two machines cannot.
 * A cloud service copies the file and its log at different times, so its copy would lack edits or be corrupt.
 */
function keepRollbackJournal(database: Database): void {
  // Under this lock, a session that comes from a local disk can leave its log without that memory.
  database.pragma('locking_mode = EXCLUSIVE');
  database.pragma('journal_mode = DELETE');
  database.pragma('locking_mode = NORMAL');
  // Here a commit is the journal's removal, which only this level waits for.
  database.pragma('synchronous = EXTRA');
}

/** Opens or creates a session's file. The caller holds its lock. */
export function openForWriting(path: string): Database {
  const database = connect(path);
  const isShared = mayBeOnNetwork(dirname(path)) || mayBeSynchronised(dirname(path));
  try {
    // An edit that was acknowledged must outlast a power cut, too. On macOS a plain fsync stops at the drive's cache.
    if (isShared) keepRollbackJournal(database);
    else database.pragma('synchronous = FULL');
    database.pragma('fullfsync = ON');
    migrate(database);
    if (!isShared) database.pragma('journal_mode = WAL');
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
