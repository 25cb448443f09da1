// Finds the session that some files belong to, after the files or the session have moved.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SESSION_NAME } from '../batch/task.ts';
import { InputError, naming } from '../errors.ts';
import { findSamples } from '../formats/find-samples.ts';
import { remembered } from '../remembered.ts';
import { hashOf, placesOf } from '../session/files.ts';
import type { Recent } from '../session/home.ts';
import { RECORD_SCHEMAS, type FileRecord } from '../session/records.ts';
import { isSessionPath, withCopy } from '../session/session.ts';

/** A session may lie in the data folder, or in a folder such as "analysis" within it. */
const MAX_DEPTH = 1;

/** The search is only a guess, so what cannot be read is passed over. */
function orNone<T>(work: () => T[]): T[] {
  try {
    return work();
  } catch (error) {
    if (naming('', error) instanceof InputError) return [];
    throw error;
  }
}

function sessionsIn(folder: string, depth = 0): string[] {
  return orNone(() => readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !name.startsWith('.'))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return depth < MAX_DEPTH ? sessionsIn(path, depth + 1) : [];
      return entry.isFile() && isSessionPath(path) ? [path] : [];
    });
}

/** Those of removed samples too. The session is checked in full only if it is opened. */
function filesOf(path: string): FileRecord[] {
  const bodies = orNone(() =>
    withCopy(path, (database) =>
      database
        .prepare<[], string>("SELECT body FROM records WHERE kind = 'files' AND json_valid(body)")
        .pluck()
        .all(),
    ),
  );
  return bodies.flatMap((body) => RECORD_SCHEMAS.files.safeParse(JSON.parse(body)).data ?? []);
}

/**
 * A session inside `inputs`, or else a recent one that has lost its files. It must have at least half of the inputs' files,
 * and they at least half of its own, so that neither a shared control nor a folder of many studies leads to it.
 */
export function sessionOfFiles({ inputs, recents }: { inputs: string[]; recents: Recent[] }): string | null {
  const files = findSamples(inputs).files.flatMap(({ path }) =>
    orNone(() => [{ path, bytes: statSync(path).size }]),
  );
  const hashesOf = remembered((path: string): string[] => orNone(() => [hashOf(path)]));

  function areAmongInputs(records: FileRecord[]): boolean {
    const wanted = new Set(records.map(({ hash }) => hash));
    const sizes = new Set(records.map(({ bytes }) => bytes));
    const likely = files.filter(({ bytes }) => sizes.has(bytes));
    if (likely.length === 0 || 2 * likely.length < Math.max(files.length, wanted.size)) return false;
    const found = likely.flatMap(({ path }) => hashesOf(path)).filter((hash) => wanted.has(hash));
    return 2 * found.length >= files.length && 2 * new Set(found).size >= wanted.size;
  }

  // The next run of a batch writes to its session, which is opened only by name.
  const isOwn = (path: string): boolean => basename(path) !== SESSION_NAME;
  const inside = inputs
    .flatMap((input) => sessionsIn(input))
    .filter(isOwn)
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  const mayHaveLost = recents
    .filter((recent) => recent.inputs.length === 0 || !recent.inputs.every((input) => existsSync(input)))
    .map(({ path }) => path)
    .filter(isOwn);
  return (
    inside.find((path) => areAmongInputs(filesOf(path))) ??
    mayHaveLost.find((path) =>
      areAmongInputs(filesOf(path).filter((file) => placesOf(path, file).length === 0)),
    ) ??
    null
  );
}
