import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../errors.ts';
import { findSamples } from '../formats/find-samples.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, type Progress } from '../runtime/progress.ts';
import { groupOfAll, requireSample } from '../session/document.ts';
import { fileFault, panelOf, placeOf, placesOf } from '../session/files.ts';
import { counted } from '../words.ts';
import { readDatasets } from './add-samples.ts';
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

/** Takes a changed file as it is now. */
export async function acceptChange({ session, samples: cache }: EngineContext, id: string): Promise<void> {
  const { name } = requireSample(session.document, id);
  const file = session.document.files[id];
  const [path] = placesOf(session.path, file);
  if (!path) throw fileFault(file, 'missing');
  const hash = await cache.hashOf(path);
  const faults: string[] = [];
  const found = await pool.run(
    readDatasets,
    { files: [{ path, name }], sessionPath: session.path, areSmall: false },
    { warn: (fault) => faults.push(fault) },
  );
  const own = found.find(({ source }) => source.dataset === file.dataset);
  if (!own) throw new InputError(faults[0] ?? `${path}: it no longer has data set ${file.dataset}.`);
  session.edit((transaction) => {
    if (panelOf(own.info.channels) !== groupOfAll(transaction.document, [id]).panel)
      throw new InputError(`${path}: it has another panel now. Remove the sample, and add the file again.`);
    transaction.put('files', { ...own.record, hash, id });
    return `Accept the changed file of ${name}`;
  });
  await cache.locate(id);
}
