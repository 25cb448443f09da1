// The results of finished tasks, from which a run resumes. They are in V8's format, which keeps every number exact.
import { hash, randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { about, InputError } from '../errors.ts';
import { writeWhole } from '../formats/write-file.ts';
import { hashOf } from '../session/files.ts';
import { lock } from '../session/lock.ts';
import { codeOf, explained } from '../session/sqlite.ts';
import { idFrom, type Plan, RELEASE } from './plan.ts';
import type { Place, Result, Task } from './task.ts';

const STORE = '.sluice-batch';
const LOCK = 'lock';
const CHECK_BYTES = 32;

type Named = Pick<Task, 'kind' | 'name'>;

export const folderOf = ({ out, run }: Place): string => join(out, STORE, run);
const planPath = (place: Place): string => join(folderOf(place), 'plan');
const entryOf = ({ kind, name }: Named): string => `${kind}-${idFrom(name)}`;
const checkOf = (body: Uint8Array): Buffer => hash('sha256', body, 'buffer');
const entriesIn = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);
const runsIn = (out: string): string[] => entriesIn(join(out, STORE)).filter((name) => name !== LOCK);

/** Changes when a file does. The file is opened, since that makes a network drive ask its server. */
export function stampOf(path: string): string {
  try {
    if (!statSync(path).isFile()) return 'no file';
    const descriptor = openSync(path, 'r');
    try {
      const { size, mtimeMs, ctimeMs } = fstatSync(descriptor);
      return [size, mtimeMs, ctimeMs].join();
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    return String((error as NodeJS.ErrnoException).code);
  }
}

export function placeFor(out: string, plan: Plan): Place {
  return { out, run: idFrom(RELEASE, plan) };
}

/** Two runs in one folder would remove and mix one another's results. Returns the release. */
export function claimFolder(out: string): () => void {
  mkdirSync(join(out, STORE), { recursive: true });
  return explained(() => {
    try {
      return lock(join(out, STORE, LOCK));
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_BUSY')) throw error;
      throw new InputError('another batch is writing to this folder. Wait for it, or choose another folder.');
    }
  });
}

export function writePlan(place: Place, plan: Plan): void {
  writeWhole(planPath(place), [serialize(plan)]);
}

export function requirePlan(place: Place): void {
  if (!existsSync(planPath(place)))
    throw new InputError(
      `${place.out}: a worker cannot find this run there. Every machine needs the folder under that path, and one run at a time may use it.`,
    );
}

export function readPlan(place: Place): Plan {
  const plan: Plan = deserialize(readFileSync(planPath(place)));
  if (placeFor(place.out, plan).run !== place.run)
    throw new InputError(
      `a worker has another release of Sluice, ${RELEASE}. Install the same one everywhere.`,
    );
  return plan;
}

/** Those of the runs that have used the folder. */
export function plansIn(out: string): Plan[] {
  return runsIn(out).flatMap((run) => {
    try {
      return deserialize(readFileSync(planPath({ out, run }))) as Plan;
    } catch {
      return [];
    }
  });
}

function readEntry(place: Place, entry: string): Result | undefined {
  try {
    const bytes = readFileSync(join(folderOf(place), entry));
    const body = bytes.subarray(CHECK_BYTES);
    return checkOf(body).equals(bytes.subarray(0, CHECK_BYTES)) ? deserialize(body) : undefined;
  } catch {
    // What is missing or damaged is done again.
    return undefined;
  }
}

export function readResult(place: Place, task: Named): Result | undefined {
  return readEntry(place, entryOf(task));
}

/** It does not wait for the disk. What a power cut damages fails its check, and is done again. */
export function writeResult(place: Place, task: Named, result: Result): void {
  const body = serialize(result);
  const draft = join(folderOf(place), `.sluice-${randomUUID()}.part`);
  about(place.out, () => {
    try {
      writeFileSync(draft, Buffer.concat([checkOf(body), body]));
      renameSync(draft, join(folderOf(place), entryOf(task)));
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    }
  });
}

/** The files that a task wrote, if they are still as it wrote them. */
export function intactOutputs({ out }: Place, { outputs, outputHashes }: Result): string[] {
  return outputs
    .map((name) => join(out, name))
    .filter((path, index) => existsSync(path) && hashOf(path) === outputHashes[index]);
}

function discardEntry(place: Place, entry: string): void {
  const result = readEntry(place, entry);
  for (const path of result ? intactOutputs(place, result) : []) rmSync(path, { force: true });
  rmSync(join(folderOf(place), entry), { force: true });
}

/** Removes a result, with the files that came of it. */
export function discard(place: Place, task: Named): void {
  discardEntry(place, entryOf(task));
}

/** All but those whose results have these keys. */
export function discardReports(place: Place, keys: readonly string[] = []): void {
  const current = new Set<string | undefined>(keys);
  for (const entry of entriesIn(folderOf(place)))
    if (entry.startsWith('report-') && !current.has(readEntry(place, entry)?.key)) discardEntry(place, entry);
}

/** Removes what other plans made of these samples, and the drafts that a killed run left. */
export function clearEarlierRuns(place: Place, names: readonly string[]): void {
  const { out } = place;
  for (const run of runsIn(out).filter((other) => other !== place.run)) {
    for (const name of names) discard({ out, run }, { kind: 'gate', name });
    discardReports({ out, run });
    rmSync(folderOf({ out, run }), { recursive: true, force: true });
  }
  for (const folder of [out, join(out, 'reports'), join(out, 'merged'), folderOf(place)])
    for (const name of entriesIn(folder).filter((each) => /^\.sluice-[\da-f-]{36}\.part$/.test(each))) {
      // Workers of the killed run may still be writing theirs.
      const age = Date.now() - (statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (age > 600_000) rmSync(join(folder, name), { force: true });
    }
}
