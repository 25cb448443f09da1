// The results of finished tasks, from which a run resumes.
import { hash, randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { about, InputError } from '../errors.ts';
import { hashOfFile } from '../formats/byte-source.ts';
import { makeFolder, moveFile, namesIn, removeFile, retryingWhileHeld } from '../formats/file-system.ts';
import { unguarded } from '../formats/inputs.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { BATCH_FILES, BATCH_STORE as STORE } from '../formats/unlisted-outputs.ts';
import { writeWhole } from '../formats/write-file.ts';
import { lock } from '../session/lock.ts';
import { codeOf, explained } from '../session/sqlite.ts';
import { decodeExactly, encodeExactly } from './exact-json.ts';
import { idFrom, type Plan, RELEASE } from './plan.ts';
import type { Place, Result, Task } from './task.ts';

const LOCK = 'lock';
const CHECK_BYTES = 32;

type Named = Pick<Task, 'kind' | 'name'>;

export const folderOf = ({ out, run }: Place): string => join(out, STORE, run);
const planPath = (place: Place): string => join(folderOf(place), 'plan');
const entryOf = ({ kind, name }: Named): string => `${kind}-${idFrom(name)}`;
const checkOf = (body: Uint8Array): Buffer => hash('sha256', body, 'buffer');
const runsIn = (out: string): string[] => namesIn(join(out, STORE)).filter((name) => name !== LOCK);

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
  makeFolder(join(out, STORE));
  // SQLite would not say why it cannot write.
  accessSync(join(out, STORE), constants.W_OK);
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
  writeWhole(planPath(place), encodeExactly(plan));
}

/** False once the folder has been removed, or another run has taken it over. */
export const hasPlan = (place: Place): boolean => existsSync(planPath(place));

export function requirePlan(place: Place): void {
  if (!hasPlan(place))
    throw new InputError(
      `${place.out}: a worker cannot find this run there. Every machine needs the folder under that path, and one run at a time may use it.`,
    );
}

export function readPlan(place: Place): Plan {
  const plan = decodeExactly(readFileSync(planPath(place), 'utf8')) as Plan;
  if (placeFor(place.out, plan).run !== place.run)
    throw new InputError(
      `a worker has another release of Sluice, ${RELEASE}. Install the same one everywhere.`,
    );
  return plan;
}

export function readResult(place: Place, task: Named): Result | undefined {
  try {
    const bytes = readFileSync(join(folderOf(place), entryOf(task)));
    const body = bytes.subarray(CHECK_BYTES);
    return checkOf(body).equals(bytes.subarray(0, CHECK_BYTES))
      ? (decodeExactly(body.toString()) as Result)
      : undefined;
  } catch {
    // What is missing or damaged is done again.
    return undefined;
  }
}

/** It does not wait for the disk. What a power cut damages fails its check, and is done again. */
export function writeResult(place: Place, task: Named, result: Result): void {
  const body = Buffer.from(encodeExactly(result));
  const draft = join(folderOf(place), `.sluice-${randomUUID()}.part`);
  about(place.out, () => {
    try {
      writeFileSync(draft, Buffer.concat([checkOf(body), body]));
      moveFile(draft, join(folderOf(place), entryOf(task)));
    } catch (error) {
      removeFile(draft);
      throw error;
    }
  });
}

/** The hash of a file that a task wrote. Checking it does not make it an input. */
export function hashOfOutput({ out }: Place, name: string): string {
  const path = join(out, name);
  return about(path, () => retryingWhileHeld(path, () => unguarded(() => hashOfFile(path))));
}

/** The names of the files that a task wrote, if they are still as it wrote them. */
export function intactOutputs(place: Place, { outputs, outputHashes }: Result): string[] {
  return outputs.filter(
    (name, index) => existsSync(join(place.out, name)) && hashOfOutput(place, name) === outputHashes[index],
  );
}

/** Removes a result, with the files that came of it. */
export function discard(place: Place, task: Named): void {
  for (const name of readResult(place, task)?.outputs ?? []) new OutputFolder(place.out).remove(name);
  removeFile(join(folderOf(place), entryOf(task)));
}

/** Removes what other plans made, and the drafts that a killed run left. Merged files stay, since sessions use them. */
export function clearEarlierRuns(place: Place): void {
  const { out } = place;
  const others = runsIn(out).filter((other) => other !== place.run);
  if (others.length > 0) new OutputFolder(out).removeStale(BATCH_FILES);
  for (const run of others) rmSync(folderOf({ out, run }), { recursive: true, force: true });
  for (const folder of [out, join(out, 'reports'), join(out, 'merged'), folderOf(place)])
    for (const name of namesIn(folder).filter((each) => /^\.sluice-[\da-f-]{36}\.part$/.test(each))) {
      // Workers of the killed run may still be writing theirs.
      const age = Date.now() - (statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (age > 600_000) removeFile(join(folder, name));
    }
}
