import type { Database } from 'better-sqlite3';
import { InputError } from '../../errors.ts';
import { Unreadable } from '../sqlite.ts';
import { createRecords } from './001-records.ts';
import { chainAudit } from './002-audit-chain.ts';
import { checksumSteps } from './003-step-checksums.ts';
import { allowCautionsAndRepairs } from './004-cautions-and-repairs.ts';

export type Migration = (database: Database) => void;

/** Step n brings a session to version n. A released step never changes. */
export const MIGRATIONS: readonly Migration[] = [
  createRecords,
  chainAudit,
  checksumSteps,
  allowCautionsAndRepairs,
];

/** "Slce", in SQLite's header. */
const APPLICATION_ID = 0x536c6365;

export function checkVersion(applicationId: number, version: number, latest = MIGRATIONS.length): void {
  if (applicationId !== APPLICATION_ID) throw new Unreadable('it is no Sluice session.');
  if (version > latest) {
    throw new InputError(
      `it was saved by a newer release of Sluice (format ${version}, and this one reads ${latest}). Update Sluice.`,
    );
  }
}

/** Runs the pending steps, all or none. */
export function migrate(database: Database, migrations = MIGRATIONS): void {
  const [applicationId, version, schemaVersion] = ['application_id', 'user_version', 'schema_version'].map(
    (name) => Number(database.pragma(name, { simple: true })),
  );
  const isBlank = schemaVersion === 0 && version === 0;
  if (!isBlank) checkVersion(applicationId, version, migrations.length);
  if (version === migrations.length) return;
  database.transaction(() => {
    for (const step of migrations.slice(version)) step(database);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${migrations.length}`);
  })();
}
