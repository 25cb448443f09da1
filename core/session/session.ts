import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { about, InputError, messageOf } from '../errors.ts';
import { makeFolder } from '../formats/file-system.ts';
import type { AuditEntry, Verification } from './audit-link.ts';
import { appendAudit, auditEntries, lastAuditEntry, verifyAudit } from './audit.ts';
import { backupPathOf, offeringBackup, recoverBackup, writeBackup } from './backup.ts';
import { openForWriting } from './database.ts';
import { type Change, type Document, EMPTY_DOCUMENT, withChanges } from './document.ts';
import { remember } from './home.ts';
import { checksumOf } from './json-hash.ts';
import { lock } from './lock.ts';
import { realPathOf } from './real-path.ts';
import { readAtRest, readSnapshot } from './snapshot.ts';
import { soundDocument } from './soundness.ts';
import { type Database, explained } from './sqlite.ts';
import { tidy } from './tidy.ts';
import { Transaction } from './transaction.ts';

const MAX_UNDO = 1000;
const BACKUP_EVERY_MS = 300_000;

/** What undo and redo would do now. */
export interface History {
  undo: string | null;
  redo: string | null;
}

type Step = { step: number; label: string };

export function isSessionPath(path: string): boolean {
  return /\.sluice$/i.test(path);
}

/** Reads a session without opening it for editing. */
export function withCopy<T>(path: string, read: (database: Database) => T): T {
  return about(path, () => {
    const real = realPathOf(path);
    return offeringBackup(real, path, () => readSnapshot(real, read));
  });
}

export function readDocument(path: string): Document {
  return withCopy(path, soundDocument);
}

/** An open session. A change is on the disk, with its audit entry, before anyone hears of it. */
export class Session {
  readonly path: string;
  document: Document;
  /** A session with the work that `keepBackup` found in the backup and not in this one. */
  recovered: string | undefined;
  onChange: (changes: Change[]) => void = () => {};
  readonly #database: Database;
  /** The job whose edit is unfinished. */
  #busy: string | null = null;
  readonly #unlock: () => void;
  readonly #isNew: boolean;
  #backups: NodeJS.Timeout | undefined;
  /** The hash of the trail's last entry when the backup was written. */
  #backedUp: string | undefined;
  #hasCheckedBackup = false;

  /** Nothing is written to a session before a copy of it has proved sound. */
  constructor(given: string) {
    const path = (this.path = realPathOf(given));
    this.#unlock = this.#guarded(() => {
      makeFolder(dirname(path));
      // On a file of its own, so that readers are free.
      return lock(`${path}-lock`);
    });
    try {
      this.#isNew = !existsSync(path);
      this.document = this.#isNew
        ? EMPTY_DOCUMENT
        : about(path, () => offeringBackup(path, path, () => readAtRest(path, soundDocument)));
      this.#database = this.#guarded(() => openForWriting(path));
    } catch (error) {
      this.#unlock();
      throw error;
    }
  }

  /** Every few minutes and on closing, and at once if it has none. */
  keepBackup(): void {
    this.#backups ??= setInterval(() => this.#backUp(), BACKUP_EVERY_MS).unref();
    this.#tryBackup(() => this.#recover());
    if (this.#isNew || this.recovered || !existsSync(backupPathOf(this.path))) this.#backUp();
  }

  /** The backup may be that of a session which was deleted or replaced, and the only copy of its work. */
  #recover(): void {
    if (this.#hasCheckedBackup) return;
    const isInTrail = this.#database.prepare<[string]>('SELECT 1 FROM audit WHERE hash = ?');
    this.recovered = recoverBackup(this.path, (hash) => isInTrail.get(hash) !== undefined);
    if (this.recovered) remember(this.recovered);
    this.#hasCheckedBackup = true;
  }

  #backUp(): void {
    this.#tryBackup(() => {
      this.#recover();
      const head = this.auditHead();
      if (head !== this.#backedUp) writeBackup(this.#database, this.path);
      this.#backedUp = head;
    });
  }

  #tryBackup(work: () => void): void {
    try {
      work();
    } catch (error) {
      // A full disk must not keep anyone from their session.
      console.error(`${this.path}: no backup could be made: ${messageOf(error)}`);
    }
  }

  /** Moves the log into the file, so that the file is whole by itself. Closing does too, but hides a full disk. */
  checkpoint(): void {
    this.#guarded(() => this.#database.pragma('wal_checkpoint(PASSIVE)'));
  }

  close(): void {
    if (this.#backups && this.#database.open) this.#backUp();
    clearInterval(this.#backups);
    this.#database.close();
    this.#unlock();
  }

  /** One step of undo. `work` returns what it did, in a user's words. */
  edit(work: (transaction: Transaction) => string): void {
    const transaction = new Transaction(this.document);
    this.#save(transaction, work(transaction));
  }

  /** One step of undo that takes a while. `show` puts it on the screens so far, unsaved. If it fails, nothing remains. */
  async editInSteps(
    job: string,
    work: (transaction: Transaction, show: () => void) => Promise<string>,
  ): Promise<void> {
    const saved = this.document;
    const transaction = new Transaction(this.document);
    const show = (): void => {
      const changes = transaction.takeRecent();
      this.document = withChanges(this.document, changes);
      this.onChange(changes);
    };
    const restore = (): void => {
      this.document = saved;
      this.#busy = null;
    };
    this.#busy = job;
    try {
      const label = await work(transaction, show);
      restore();
      this.#save(transaction, label);
    } catch (error) {
      restore();
      this.onChange(
        transaction.changes().map(({ kind, id }) => ({ kind, id, record: saved[kind][id] ?? null })),
      );
      throw error;
    }
  }

  #save(transaction: Transaction, label: string): void {
    tidy(transaction);
    const changes = transaction.changes();
    if (changes.length === 0) return;
    const forward = changes.filter(({ kind }) => kind !== 'files');
    const backward = forward.map(({ kind, id }): Change => ({
      kind,
      id,
      record: this.document[kind][id] ?? null,
    }));
    this.#commit(label, changes, () => {
      if (forward.length === 0) return;
      this.#run(
        'DELETE FROM history WHERE undone OR step <= (SELECT max(step) FROM history WHERE NOT undone) - ?',
        MAX_UNDO,
      );
      const step = { forward: JSON.stringify(forward), backward: JSON.stringify(backward) };
      this.#run(
        'INSERT INTO history (label, forward, backward, checksum) VALUES (?, ?, ?, ?)',
        label,
        step.forward,
        step.backward,
        checksumOf(step),
      );
    });
  }

  undo(): void {
    const last = this.#step('undo');
    if (!last) return;
    this.#commit(`Undo: ${last.label}`, this.#changesOf(last, 'backward'), () =>
      this.#run('UPDATE history SET undone = 1 WHERE step = ?', last.step),
    );
  }

  redo(): void {
    const next = this.#step('redo');
    if (!next) return;
    this.#commit(`Redo: ${next.label}`, this.#changesOf(next, 'forward'), () =>
      this.#run('UPDATE history SET undone = 0 WHERE step = ?', next.step),
    );
  }

  history(): History {
    return { undo: this.#step('undo')?.label ?? null, redo: this.#step('redo')?.label ?? null };
  }

  audit(): AuditEntry[] {
    return auditEntries(this.#database);
  }

  /** The hash of the trail's last entry. */
  auditHead(): string {
    return lastAuditEntry(this.#database)?.hash ?? '';
  }

  /** An entry in the trail that changes no record. */
  note(action: string): void {
    this.#commit(action, [], () => {});
  }

  /** Every change in the trail, oldest first, but for the actions that begin with `except`. */
  *changes(except: string | null = null): Generator<Change> {
    const entries = this.#database.prepare<[string | null], string>(
      'SELECT changes FROM audit WHERE instr(action, ?) IS NOT 1 ORDER BY entry',
    );
    for (const changes of entries.pluck().iterate(except)) yield* JSON.parse(changes) as Change[];
  }

  verifyAudit(): Verification {
    return this.#guarded(() => verifyAudit(this.#database));
  }

  /** What the screens were showing. It is theirs to interpret, and no part of undo or the audit trail. */
  get view(): string | null {
    return (
      this.#database.prepare<[], string>("SELECT value FROM settings WHERE name = 'view'").pluck().get() ??
      null
    );
  }

  set view(view: string) {
    this.#guarded(() => this.#run("INSERT OR REPLACE INTO settings VALUES ('view', ?)", view));
  }

  /** Writes the whole session, with its history, to a file that does not exist. */
  copyTo(path: string): void {
    about(path, () => explained(() => this.#run('VACUUM INTO ?', path)));
  }

  #step(way: keyof History): Step | undefined {
    const which = way === 'undo' ? 'NOT undone ORDER BY step DESC' : 'undone ORDER BY step';
    return this.#database.prepare<[], Step>(`SELECT step, label FROM history WHERE ${which} LIMIT 1`).get();
  }

  #changesOf({ step }: Step, way: 'forward' | 'backward'): Change[] {
    return JSON.parse(
      this.#database
        .prepare<[number], string>(`SELECT ${way} FROM history WHERE step = ?`)
        .pluck()
        .get(step)!,
    );
  }

  #commit(action: string, changes: Change[], updateHistory: () => void): void {
    if (this.#busy) throw new InputError(`${this.#busy} is under way. Wait for it, or cancel it.`);
    const save = this.#database.transaction(() => {
      for (const { kind, id, record } of changes) {
        if (record)
          this.#run('INSERT OR REPLACE INTO records VALUES (?, ?, ?)', kind, id, JSON.stringify(record));
        else this.#run('DELETE FROM records WHERE kind = ? AND id = ?', kind, id);
      }
      updateHistory();
      appendAudit(this.#database, action, changes);
    });
    this.#guarded(save);
    this.document = withChanges(this.document, changes);
    this.onChange(changes);
  }

  #run(sql: string, ...values: (string | number)[]): void {
    this.#database.prepare(sql).run(...values);
  }

  #guarded<T>(work: () => T): T {
    return about(this.path, () => explained(work));
  }
}
