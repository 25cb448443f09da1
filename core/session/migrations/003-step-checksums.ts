import type { Database } from 'better-sqlite3';
import { checksumOf, type StepRow } from '../json-hash.ts';

/** The audit trail vouches for the records, but not for what undo would put in their place. */
export function checksumSteps(database: Database): void {
  database.exec("ALTER TABLE history ADD COLUMN checksum TEXT NOT NULL DEFAULT ''");
  const steps = database.prepare<[], number>('SELECT step FROM history').pluck().all();
  const read = database.prepare<[number], StepRow>('SELECT forward, backward FROM history WHERE step = ?');
  const write = database.prepare('UPDATE history SET checksum = ? WHERE step = ?');
  for (const step of steps) write.run(checksumOf(read.get(step) ?? { forward: '', backward: '' }), step);
}
