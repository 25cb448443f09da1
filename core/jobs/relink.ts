import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../errors.ts';
import { findSamples } from '../formats/find-samples.ts';
import { loadSample } from '../formats/load-sample.ts';
import { describeFile, panelOf, placeOf, placesOf } from '../session/files.ts';
import type { SampleCache } from '../session/sample-cache.ts';
import type { Session } from '../session/session.ts';
import { counted } from '../words.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

/** Looks among `inputs` for the files that are lost, by content and whatever their names. Returns how many. */
export async function relink(
  session: Session,
  cache: SampleCache,
  inputs: readonly string[],
  progress: Progress,
): Promise<number> {
  const lost = [...cache.problems.keys()].map((id) => session.document.files[id]);
  if (lost.length === 0) return 0;
  const sizes = new Set(lost.map(({ bytes }) => bytes));
  const candidates = findSamples(inputs).files.filter(({ path }) => sizes.has(statSync(path).size));
  const hashed: { path: string; hash: string }[] = [];
  await forEachWithProgress(candidates, 'Looking for the files', progress, ({ path }) =>
    hashed.push({ path, hash: cache.hashOf(path) }),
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
  for (const { id } of found) cache.locate(id);
  return found.length;
}

/** Takes a changed file as it is now. */
export function acceptChange(session: Session, cache: SampleCache, id: string): void {
  session.edit((transaction) => {
    const { name, group } = transaction.get('samples', id);
    const file = transaction.get('files', id);
    const [path] = placesOf(session.path, file);
    if (!path) throw new InputError(`${file.location}: the file cannot be found.`);
    const source = { path, name, dataset: file.dataset };
    const sample = loadSample(source);
    if (panelOf(sample.channels) !== transaction.get('groups', group).panel) {
      throw new InputError(`${path}: it has another panel now. Remove the sample, and add the file again.`);
    }
    transaction.put('files', { ...describeFile(session.path, source, sample, cache.hashOf(path)), id });
    return `Accept the changed file of ${name}`;
  });
  cache.locate(id);
}
