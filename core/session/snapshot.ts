// Reads a session through a copy, since even opening a database can write to it.
import { chmodSync, copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { latin1, withFile } from '../formats/byte-source.ts';
import { checkLog } from './log-check.ts';
import { checkVersion, migrate } from './migrations/index.ts';
import { mayBeOnNetwork } from './network-drive.ts';
import { codeOf, connect, damage, type Database, thenClose, Unreadable } from './sqlite.ts';

type Read<T> = (database: Database) => T;

const LOGS = ['-wal', '-journal'];
/** A larger session is copied on the disk. */
const MAX_BYTES_IN_MEMORY = 32e6;

function checkHeader(path: string): void {
  const header = withFile(path, (source) => Buffer.from(source.read(0, 100)));
  if (header.length === 0) throw new Unreadable('the file is empty.');
  if (header.length < 100 || !latin1(header).startsWith('SQLite format 3\0'))
    throw new Unreadable('it is no Sluice session.');
  // A copy in memory has these two replaced, so SQLite would not see them.
  if (header[18] > 2 || header[19] > 2) throw damage('its header cannot be read.');
  const [schemaVersion, version, applicationId] = [40, 60, 68].map((offset) => header.readInt32BE(offset));
  if (schemaVersion !== 0) checkVersion(applicationId, version);
}

function upToDate<T>(open: () => Database, read: Read<T>): T {
  try {
    return thenClose(open(), (database) => {
      // Nothing is lost with a copy, so it need not wait for the disk.
      database.pragma('synchronous = OFF');
      migrate(database);
      return read(database);
    });
  } catch (error) {
    // Our own statements fail only where a table is not as we made it.
    throw /^SQLITE_(ERROR|CONSTRAINT|MISMATCH|TOOBIG|NOMEM)/.test(codeOf(error))
      ? damage('its tables have been altered.', error)
      : error;
  }
}

function inMemory(bytes: Buffer): Database {
  // These two bytes ask for a write-ahead log, which a database in memory cannot have.
  return connect(bytes.fill(1, 18, 20));
}

/** For a session that nobody is writing. What a crash left in its log is played into the copy alone. */
export function readAtRest<T>(path: string, read: Read<T>): T {
  checkHeader(path);
  const logs = LOGS.filter((suffix) => existsSync(path + suffix));
  if (logs.length === 0 && statSync(path).size <= MAX_BYTES_IN_MEMORY)
    return upToDate(() => inMemory(readFileSync(path)), read);
  checkLog(path);
  const folder = mkdtempSync(join(tmpdir(), 'sluice-'));
  try {
    const copy = join(folder, 'copy');
    for (const suffix of ['', ...logs]) {
      copyFileSync(path + suffix, copy + suffix);
      chmodSync(copy + suffix, 0o600);
    }
    return upToDate(() => connect(copy), read);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Closing a file drops all of a process's locks on it, so one that may be open here is left to SQLite. */
function liveBytes(path: string): Buffer | null {
  try {
    return thenClose(connect(path, { readonly: true }), (database) => {
      // Serialising hides the cause of a failure.
      database.prepare('SELECT count(*) FROM sqlite_schema').get();
      return database.serialize();
    });
  } catch (error) {
    if (codeOf(error).startsWith('SQLITE_BUSY')) throw error;
    // A crash left work that a reader may not do, or the file is damaged. A copy will show which.
    return null;
  }
}

/** The file may be read-only, or open in a window. `path` is no link, since the logs lie beside the file itself. */
export function readSnapshot<T>(path: string, read: Read<T>): T {
  const hasLog = existsSync(`${path}-wal`);
  // The log's index is in memory that only one machine can share.
  const mayBeOpen = existsSync(`${path}-lock`) && !(hasLog && mayBeOnNetwork(dirname(path)));
  const bytes = mayBeOpen ? liveBytes(path) : null;
  if (!bytes?.length) return readAtRest(path, read);
  checkLog(path);
  return upToDate(() => inMemory(bytes), read);
}
