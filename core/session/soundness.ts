// SQLite has no checksums, so a changed digit in a gate would be read as any other.
import { about, InputError } from '../errors.ts';
import { validated } from '../formats/validate.ts';
import { verifyAudit } from './audit.ts';
import { type Change, type Document, EMPTY_DOCUMENT, withChanges } from './document.ts';
import { checksumOf, type StepRow } from './json-hash.ts';
import { type Kind, RECORD_SCHEMAS, type RecordOf } from './records.ts';
import { damage, type Database } from './sqlite.ts';

function documentIn(database: Database): Document {
  const rows = database.prepare<[], { kind: Kind; body: string }>('SELECT kind, body FROM records').all();
  try {
    const changes = rows.map(({ kind, body }): Change => {
      if (!Object.hasOwn(RECORD_SCHEMAS, kind)) throw new InputError('it has a record of an unknown kind.');
      const record = about(kind, () =>
        validated<RecordOf<Kind>>(RECORD_SCHEMAS[kind], JSON.parse(body), { showPlace: true }),
      );
      return { kind, id: record.id, record };
    });
    return withChanges(EMPTY_DOCUMENT, changes);
  } catch (error) {
    throw error instanceof InputError ? damage(error.message, error) : error;
  }
}

/** Throws unless the records are those that the audit trail leads to, and undo would bring back what was there. */
export function checkSound(database: Database): void {
  if (database.pragma('integrity_check(1)', { simple: true }) !== 'ok')
    throw damage('part of it cannot be read.');
  const { fault } = verifyAudit(database);
  if (fault) throw damage(`it fails the check against its audit trail, as ${fault}`);
  const steps = database.prepare<[], StepRow & { checksum: string }>(
    'SELECT step, label, forward, backward, undone, checksum FROM history',
  );
  for (const step of steps.iterate())
    if (step.checksum !== checksumOf(step)) throw damage('a step of undo has been altered.');
  database.prepare('SELECT name, value FROM settings').all();
}

export function soundDocument(database: Database): Document {
  checkSound(database);
  return documentIn(database);
}
