import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { about, InputError, messageOf, naming } from '../errors.ts';
import { distinctNames, folded } from '../words.ts';

export interface SampleFile {
  path: string;
  /** Unique among the files found together, and safe as part of a file name. */
  name: string;
}

/** An input that could not be used. The message names it. */
export interface Failure {
  path: string;
  message: string;
}

let collator: Intl.Collator | undefined;

/** Puts tube 2 before tube 10, the same way on every machine. */
export function naturalOrder(a: string, b: string): number {
  return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

function isInstrumentFile(name: string): boolean {
  // macOS leaves "._name" files of attributes on shared drives.
  return /\.(fcs|lmd)$/i.test(name) && !name.startsWith('._');
}

export function stemOf(path: string): string {
  return basename(path).replace(/\.(fcs|lmd|(csv|tsv|txt)(\.gz)?)$/i, '');
}

export function failureOf(path: string, error: unknown): Failure {
  const named = naming(path, error);
  return {
    path,
    message:
      named instanceof InputError ? named.message : `${path}: Sluice failed on it: ${messageOf(error)}`,
  };
}

/** Files of one name are told apart by the folders in which their paths differ. */
function namesOf(paths: string[]): string[] {
  const namesakes = Map.groupBy(paths, (path) => folded(stemOf(path)));
  const foldersOf = (path: string): string[] => dirname(resolve(path)).split(sep);
  const shared = new Map(
    [...namesakes].map(([stem, group]) => {
      const all = group.map(foldersOf);
      const depth = all[0].findIndex((folder, level) => all.some((folders) => folders[level] !== folder));
      return [stem, depth < 0 ? all[0].length : depth];
    }),
  );
  const qualified = paths.map((path) =>
    [...foldersOf(path).slice(shared.get(folded(stemOf(path)))), stemOf(path)].join('_'),
  );
  return distinctNames(qualified);
}

/** The files that INPUT means, each once. Folders are searched, to any depth, for FCS and LMD files. */
export function findSamples(inputs: readonly string[]): { files: SampleFile[]; failures: Failure[] } {
  const seen = new Set<string>();
  const paths: string[] = [];
  const failures: Failure[] = [];

  /** Returns whether anything is there. */
  function visit(path: string, named: boolean): boolean {
    try {
      if (!named && !isInstrumentFile(basename(path)) && !(existsSync(path) && statSync(path).isDirectory()))
        return false;
      const real = realpathSync(path);
      if (seen.has(real)) return true;
      seen.add(real);
      if (!statSync(path).isDirectory()) return paths.push(path) > 0;
      const names = readdirSync(path).filter((name) => !name.startsWith('.'));
      const found = names.sort(naturalOrder).filter((name) => visit(join(path, name), false));
      if (named && found.length === 0) throw new InputError('this folder holds no FCS or LMD file.');
      return found.length > 0;
    } catch (error) {
      return failures.push(failureOf(path, error)) > 0;
    }
  }

  for (const input of inputs) visit(input, true);
  const names = namesOf(paths);
  return { files: paths.map((path, index) => ({ path, name: names[index] })), failures };
}

/** The file of labels beside a sample, in any letter case. */
export function findLabels(samplePath: string): string {
  const folder = dirname(samplePath);
  const stem = stemOf(samplePath);
  const wanted = [`${stem}.labels.csv`, `${stem}.labels.csv.gz`];
  const present = about(folder, () => readdirSync(folder));
  const exact = present.filter((name) => wanted.includes(name));
  const found =
    exact.length > 0 ? exact : present.filter((name) => wanted.map(folded).includes(folded(name)));
  if (found.length === 0)
    throw new InputError(`it has no labels. Put ${wanted[0]} beside it, or learn from drawn gates.`);
  if (found.length > 1) throw new InputError(`both ${found.join(' and ')} lie beside it. Remove one.`);
  return join(folder, found[0]);
}
