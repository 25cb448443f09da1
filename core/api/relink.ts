import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { findSamples } from '../formats/find-samples.ts';
import { forEachWithProgress, type Progress } from '../runtime/progress.ts';
import { realPathOf } from '../session/real-path.ts';
import { placeOf } from '../session/files.ts';
import { counted } from '../words.ts';
import type { EngineContext } from './engine.ts';

/** Looks among `inputs` for the files that are lost, by content and whatever their names. Returns how many. */
export async function relink(
  { session, samples: cache }: EngineContext,
  inputs: readonly string[],
  progress: Progress,
): Promise<number> {
  const lost = [...cache.problems.keys()].map((id) => session.document.files[id]);
  if (lost.length === 0) return 0;
  const sizes = new Set(lost.map(({ bytes }) => bytes));
  const candidates = findSamples(inputs).files.filter(({ path }) => sizes.has(statSync(path).size));
  const hashed: { path: string; hash: string }[] = [];
  await forEachWithProgress(candidates, 'Looking for the files', progress, async ({ path }) =>
    hashed.push({ path, hash: await cache.hashOf(path) }),
  );
  const byHash = Map.groupBy(hashed, ({ hash }) => hash);
  const found = lost.filter(({ hash }) => byHash.has(hash));
  session.edit((transaction) => {
    for (const { id, hash, location } of found) {
      const copies = byHash.get(hash)!;
      const { path } = copies.find((copy) => basename(copy.path) === basename(location)) ?? copies[0];
      transaction.update('files', id, placeOf(session.path, path));
    }
    return `Relink ${counted(found.length, 'file')}`;
  });
  for (const { id } of found) await cache.locate(id);
  return found.length;
}

/** After a move, one of the two paths that the session has for a file is out of date. The next move would lose the file. */
export async function updatePaths(
  { session, samples: cache }: EngineContext,
  progress: Progress,
): Promise<void> {
  const { samples, files } = session.document;
  const moved = Object.keys(samples).filter(
    (id) =>
      !cache.problems.has(id) &&
      realPathOf(resolve(dirname(session.path), files[id].path)) !== realPathOf(files[id].location),
  );
  if (moved.length === 0) return;
  const found = new Map<string, string>();
  await forEachWithProgress(moved, 'Checking files', progress, async (id) => {
    // A file that cannot be read is reported when its sample is used.
    const path = await cache.locate(id).catch(() => null);
    if (typeof path === 'string') found.set(id, path);
  });
  session.edit((transaction) => {
    for (const [id, path] of found) transaction.update('files', id, placeOf(session.path, path));
    return `Update the paths of ${counted(found.size, 'file')} after a move`;
  });
}
