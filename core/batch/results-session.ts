// Brings a batch's session up to date, around whatever people have done in it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { about, InputError, naming } from '../errors.ts';
import { moveFile, removeFile } from '../formats/file-system.ts';
import type { Progress } from '../runtime/progress.ts';
import { recoverBackup } from '../session/backup.ts';
import { CASE_DETAIL } from '../session/cases.ts';
import { gatesOf, samplesOf, versionId } from '../session/document.ts';
import { realPathOf } from '../session/real-path.ts';
import type { FileRecord, SampleRecord } from '../session/records.ts';
import { Session } from '../session/session.ts';
import { codeOf, inUsersWords } from '../session/sqlite.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, folded } from '../words.ts';
import { idFrom } from './plan.ts';
import { dress, groupFor, inGroup, kinOf } from './session-groups.ts';
import { folderOf } from './store.ts';
import { SESSION_NAME, type Place, type SampleResult } from './task.ts';
import type { Template } from './template.ts';

/** Begins a batch's entries in the audit trail. All others are a person's. */
const BY_BATCH = 'Batch: ';
const FIRST_VIEW = JSON.stringify({ screen: 'worklist' });
const EARLIER = ' (earlier run)';
/** An edit is held in memory several times over while it is saved. */
const SAMPLES_PER_EDIT = 25;

type Details = SampleRecord['details'];

/** A sample of the run. Its result stays on the disk until it is needed. */
export interface Entry {
  id: string;
  name: string;
  /** Its group, unless a person has changed that. */
  kin: string;
  template: Template;
  path: string;
  location: string;
  hash: string;
  details: Details;
  read(): SampleResult;
}

/** Saved sessions have these ids, in which the path is the one that the file had when it was added. */
function idAt(path: string, kin: string, { file, member }: SampleResult): string {
  return idFrom(kin, path, file.hash, file.dataset, member.compensation, member.gates, member.reviews);
}

/** The id stays for as long as the file and its gating do, whatever else about the run changes. */
export function entryOf(result: SampleResult, template: Template, read: Entry['read']): Entry {
  const { name, file, member } = result;
  const { path, location, hash } = file;
  const kin = kinOf(result, template);
  return {
    id: idAt(path, kin, result),
    name,
    kin,
    template,
    path,
    location,
    hash,
    details: member.details,
    read,
  };
}

/** Gives each file that has moved the id of the sample that has its content and its gating. */
function followingMoves(session: Session, entries: readonly Entry[]): Entry[] {
  const { samples, files } = session.document;
  const current = new Set(entries.map(({ id }) => id));
  const unclaimed = Map.groupBy(
    Object.values(samples).filter(({ id }) => !current.has(id)),
    ({ id }) => files[id].hash,
  );
  const strays = entries.filter(({ id, hash }) => !samples[id] && unclaimed.has(hash));
  if (strays.length === 0) return [...entries];
  const firstPaths = new Map<string, string>();
  for (const { kind, id, record } of session.changes())
    if (kind === 'files' && record && !firstPaths.has(id)) firstPaths.set(id, (record as FileRecord).path);

  const moved = new Map<Entry, string>();
  // Of several files with one content, each takes the sample with its place, or else its name, before any other.
  const preferences: ((entry: Entry, sample: SampleRecord) => boolean)[] = [
    ({ location }, { id }) => files[id].location === location,
    (entry, { name }) => name === entry.name || name === entry.name + EARLIER,
    () => true,
  ];
  for (const suits of preferences)
    for (const entry of strays.filter((each) => !moved.has(each))) {
      const candidates = unclaimed
        .get(entry.hash)!
        .filter((own) => !current.has(own.id) && suits(entry, own));
      const result = candidates.length > 0 ? entry.read() : undefined;
      const found = candidates.find(({ id }) => id === idAt(firstPaths.get(id) ?? '', entry.kin, result!));
      if (!found) continue;
      moved.set(entry, found.id);
      current.add(found.id);
    }
  return entries.map((entry) => ({ ...entry, id: moved.get(entry) ?? entry.id }));
}

const isCase = ([name]: Details[number]): boolean => folded(name) === folded(CASE_DETAIL);
export const caseIn = (details: Details): string | undefined => details.find(isCase)?.[1];

/** The ids of the samples and groups that anyone but a batch has ever changed or written about. */
function touchedIn(session: Session): Set<string> {
  const touched = new Set<string>();
  for (const { kind, id, record } of session.changes(BY_BATCH)) {
    const {
      samples = [],
      references = [],
      group = '',
    } = (record ?? {}) as Partial<{ samples: string[]; references: string[]; group: string }>;
    for (const each of [...id.split(':'), ...samples, ...references]) touched.add(each);
    if (kind === 'gates') touched.add(group);
  }
  return touched;
}

function renamed({ name, details }: SampleRecord, change: (name: string) => string): Partial<SampleRecord> {
  return {
    name: change(name),
    details: details.map((detail) => (isCase(detail) && detail[1] ? [detail[0], change(detail[1])] : detail)),
  };
}

/** Results that are no longer current go. One that a person has worked on stays, and its name says what it is. */
function retire(
  transaction: Transaction,
  entries: readonly Entry[],
  failed: readonly string[],
  touched: Set<string>,
): void {
  const { document } = transaction;
  const current = new Set(entries.flatMap(({ id, kin }) => [id, kin]));
  const redone = new Set([...failed, ...entries.flatMap(({ location, name }) => [location, name])]);
  for (const sample of Object.values(document.samples).filter(({ id }) => !current.has(id))) {
    const { id, name } = sample;
    if (!touched.has(id)) {
      for (const kind of ['samples', 'files'] as const) transaction.remove(kind, id);
    } else if (!name.endsWith(EARLIER) && (redone.has(name) || redone.has(document.files[id].location)))
      transaction.update(
        'samples',
        id,
        renamed(sample, (own) => own + EARLIER),
      );
  }
  for (const { id, sample } of Object.values(document.versions))
    if (!document.samples[sample]) transaction.remove('versions', id);
  for (const { id } of Object.values(document.groups)) {
    if (touched.has(id) || samplesOf(document, id).length > 0) continue;
    for (const gate of gatesOf(document, id)) transaction.remove('gates', gate.id);
    transaction.remove('groups', id);
  }
}

/** Of the samples that the session has already. */
function refresh(transaction: Transaction, entries: readonly Entry[], touched: Set<string>): void {
  const { document } = transaction;
  const growing = new Set(
    entries.filter(({ id }) => !document.samples[id]).map(({ details }) => caseIn(details)),
  );
  const dressed = new Set(touched);
  for (const [order, { id, name, details, path, location, template }] of entries.entries()) {
    const sample = document.samples[id];
    if (!sample) continue;
    if (document.files[id].location !== location || document.files[id].path !== path)
      transaction.update('files', id, { path, location });
    if (sample.order !== order) transaction.update('samples', id, { order });
    if (!touched.has(id)) transaction.update('samples', id, { name, details });
    else if (sample.name.endsWith(EARLIER))
      transaction.update(
        'samples',
        id,
        renamed(sample, (own) => own.replace(EARLIER, '')),
      );
    else if (!sample.details.some(isCase) && growing.has(caseIn(details)))
      transaction.update('samples', id, { details: [...sample.details, ...details.filter(isCase)] });
    if (!dressed.has(sample.group) && !touched.has(id)) {
      dressed.add(sample.group);
      dress(transaction, sample.group, template);
    }
  }
}

function add(transaction: Transaction, { id, name, details, template, read }: Entry, order: number): void {
  const result = read();
  const { document } = transaction;
  const { file, member } = result;
  const group = groupFor(transaction, result, template);
  const isUsual = isDeepStrictEqual(member.compensation, document.groups[group].compensation);
  transaction.put('files', { ...file, id });
  transaction.put('samples', {
    id,
    order,
    name,
    group,
    details,
    ...(!isUsual && { compensation: member.compensation }),
  });
  for (const own of member.gates) {
    const { id: gate, shape } = inGroup(group, own);
    const review = Object.hasOwn(member.reviews, own.id) ? member.reviews[own.id] : undefined;
    if (!review && isDeepStrictEqual(shape, document.gates[gate].shape)) continue;
    const origin = review ? 'learned' : 'template';
    transaction.put('versions', { id: versionId(gate, id), gate, sample: id, origin, shape, review });
  }
}

async function update(
  path: string,
  given: readonly Entry[],
  failed: readonly string[],
  { signal, report }: Progress,
): Promise<void> {
  const session = new Session(path);
  try {
    const entries = followingMoves(session, given);
    const touched = touchedIn(session);
    session.view ??= FIRST_VIEW;
    session.edit((transaction) => {
      retire(transaction, entries, failed, touched);
      refresh(transaction, entries, touched);
      return `${BY_BATCH}bring earlier results up to date`;
    });
    const fresh = [...entries.entries()].filter(([, { id }]) => !session.document.samples[id]);
    for (let first = 0; first < fresh.length; first += SAMPLES_PER_EDIT) {
      if (first > 0) report('Writing the session', first, fresh.length);
      await setImmediate();
      signal.throwIfAborted();
      const some = fresh.slice(first, first + SAMPLES_PER_EDIT);
      session.edit((transaction) => {
        for (const [order, entry] of some) add(transaction, entry, order);
        return `${BY_BATCH}add ${counted(some.length, 'sample')}`;
      });
    }
    session.checkpoint();
  } finally {
    session.close();
  }
}

function removeLogs(path: string): void {
  for (const suffix of ['-wal', '-shm', '-journal']) about(path, () => removeFile(path + suffix));
}

function removeSession(path: string): void {
  about(path, () => removeFile(path));
  removeLogs(path);
}

/** `failed` has the full paths of the files that gave no result. Returns false if the session is open elsewhere. */
export async function writeSession(
  place: Place,
  entries: readonly Entry[],
  failed: readonly string[],
  progress: Progress,
): Promise<boolean> {
  const [path, draft] = [place.out, folderOf(place)].map((folder) => join(folder, SESSION_NAME));
  try {
    if (existsSync(path)) await update(path, entries, failed, progress);
    else {
      const recovered = recoverBackup(path);
      if (recovered)
        progress.warn(
          `${path} is missing, but its backup was there. That work is kept as ${recovered}, which the app opens.`,
        );
      // A new session appears whole. A log left by one that was deleted must not be taken for its own.
      removeSession(draft);
      removeLogs(path);
      try {
        await update(draft, entries, failed, progress);
        about(path, () => moveFile(draft, path));
      } finally {
        removeSession(draft);
      }
    }
    return true;
  } catch (error) {
    for (let cause = error; cause instanceof Error; cause = cause.cause)
      if (/^SQLITE_(BUSY|LOCKED)/.test(codeOf(cause))) return false;
    // Even reading needs room, for the log's index. The draft is no file that a user knows.
    const fault = naming(path, inUsersWords(error));
    if (fault instanceof InputError) fault.message = fault.message.replace(`${realPathOf(draft)}: `, '');
    throw fault;
  }
}
