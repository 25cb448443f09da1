import { type Dirent, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { InputError, naming } from '../../errors.ts';
import { folded } from '../../words.ts';
import { withFile } from '../byte-source.ts';
import { datasetsOf } from '../fcs/datasets.ts';
import { bestOf, fileNamesOf, type Identity, identityOf, isConfirmed, likeness } from './identity.ts';
import type { Workspace, WorkspaceSample } from './workspace.ts';

/** A workspace may lie in a home folder or at the top of a shared drive. */
const MAX_FOLDER_DEPTH = 4;
const MAX_FOLDERS = 5000;

/** What cannot be read is passed over, since the search is only a guess at where files are. */
function orElse<T>(fallback: T, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (naming('', error) instanceof InputError) return fallback;
    throw error;
  }
}

function isFile(path: string): boolean {
  return !path.includes('\0') && orElse(false, () => statSync(path).isFile());
}

/** By folded name, the nearest first. */
function filesBelow(top: string): Map<string, string[]> {
  const paths: string[] = [];
  const folders = [{ folder: top, depth: 0 }];
  for (const { folder, depth } of folders) {
    for (const entry of orElse<Dirent[]>([], () => readdirSync(folder, { withFileTypes: true }))) {
      if (entry.name.startsWith('.')) continue;
      const path = join(folder, entry.name);
      const isFolder = entry.isDirectory() || (entry.isSymbolicLink() && !isFile(path));
      if (!isFolder) paths.push(path);
      else if (depth < MAX_FOLDER_DEPTH && folders.length < MAX_FOLDERS)
        folders.push({ folder: path, depth: depth + 1 });
    }
  }
  return Map.groupBy(paths, (path) => folded(basename(path)));
}

/** One for each data set. A damaged file goes by its name, so that loading it reports the damage. */
function identitiesOf(path: string): Identity[] {
  const keywordSets = orElse<ReadonlyMap<string, string>[]>([new Map()], () =>
    withFile(path, (source) => {
      const { count, at } = datasetsOf(source);
      return Array.from({ length: count }, (_, index) => at(index + 1).keywords);
    }),
  );
  return keywordSets.map((keywords) => identityOf(path, keywords, Number(keywords.get('$TOT')) || null));
}

/** The workspace's files, each once, and the names of the samples that have none. */
export function locateFiles(
  workspace: Workspace,
  workspacePath: string,
): { found: string[]; missing: string[] } {
  const home = dirname(resolve(workspacePath));
  const known = new Map<string, Identity[]>();
  let nearby: Map<string, string[]> | undefined;

  /** The data sets of a file that are this sample's, and are no likelier to be another's. */
  function claims({ identity }: WorkspaceSample, path: string): Identity[] {
    if (!known.has(path)) known.set(path, identitiesOf(path));
    return known.get(path)!.filter((file) => {
      const own = likeness(identity, file);
      return own > 0 && workspace.samples.every((other) => likeness(other.identity, file) <= own);
    });
  }

  function locate(sample: WorkspaceSample): string | undefined {
    const { identity } = sample;
    const stored = resolve(home, sample.storedPath);
    if (isFile(stored) && claims(sample, stored).length > 0) return stored;
    const files = (nearby ??= filesBelow(home));
    const candidates = fileNamesOf(identity).flatMap((name) => files.get(name) ?? []);
    const best = bestOf(candidates.filter(isFile), (path) =>
      Math.max(0, ...claims(sample, path).map((file) => likeness(identity, file))),
    );
    const [nearest, rival] = bestOf(best, (path) => 1 / path.split(sep).length);
    // Copies of one acquisition are as good as each other. Between mere namesakes there is no choosing.
    return !rival || claims(sample, nearest).some((file) => isConfirmed(identity, file))
      ? nearest
      : undefined;
  }

  const paths = workspace.samples.map(locate);
  return {
    found: [...new Set(paths.filter((path) => path !== undefined))],
    missing: workspace.samples.filter((_, index) => paths[index] === undefined).map(({ name }) => name),
  };
}
