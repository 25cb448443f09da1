import { folded } from '../../words.ts';

/** What a file and a workspace's entry can be compared by. All text is folded. */
export interface Identity {
  /** The file's name, then its folders from the inside out. */
  trail: string[];
  /** What FlowJo calls the sample. */
  title: string;
  /** $FIL, which instruments often give to many files alike. */
  firstName: string;
  /** The keywords that differ between acquisitions, as far as they are known. */
  facts: ReadonlyMap<string, string>;
}

const TELLING_KEYWORDS = ['GUID', '$DATE', '$BTIM', '$ETIM', '$WELLID'];

/** The path in a file URI, with forward slashes whatever system wrote it. */
export function pathOfUri(uri: string): string {
  // Run by run, since older workspaces leave a percent sign in a name as it is.
  const decoded = uri.replaceAll(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
  return decoded
    .replaceAll('\\', '/')
    .replace(/^file:(\/\/(localhost)?(?=\/))?/i, '')
    .replace(/^\/(?=[a-z]:)/i, '');
}

export function identityOf(
  path: string,
  keywords: ReadonlyMap<string, string>,
  events: number | null,
  title = '',
): Identity {
  const partsOf = (text: string): string[] => text.split(/[\\/]/).map(folded).toReversed();
  const facts = TELLING_KEYWORDS.map((name): [string, string] => [name, folded(keywords.get(name) ?? '')]);
  facts.unshift(['$TOT', String(events ?? '')]);
  return {
    trail: partsOf(path),
    title: folded(title),
    firstName: partsOf(keywords.get('$FIL') ?? '')[0],
    facts: new Map(facts.filter(([, value]) => value !== '')),
  };
}

/** The names under which an entry's file may lie. */
export function fileNamesOf({ trail, title, firstName }: Identity): string[] {
  return [...new Set([trail[0], title, title && `${title}.fcs`, firstName])].filter(Boolean);
}

/** The keywords that show the two to be different acquisitions. */
export function conflictsOf(entry: Identity, file: Identity): string[] {
  return [...entry.facts]
    .filter(([name, value]) => (file.facts.get(name) ?? value) !== value)
    .map(([name]) => name);
}

/** Whether two without conflicts are one acquisition by more than their names. */
export function isConfirmed(entry: Identity, file: Identity): boolean {
  const isShared = (name: string): boolean => entry.facts.has(name) && file.facts.has(name);
  return isShared('GUID') || ['$TOT', '$DATE', '$BTIM'].every(isShared);
}

/** How well they match, as a number that only serves to compare matches. Zero is no match. */
export function likeness(entry: Identity, file: Identity): number {
  if (conflictsOf(entry, file).length > 0) return 0;
  const parting = entry.trail.findIndex((part, level) => part !== file.trail[level]);
  const sharedTrail = Math.min(99, parting < 0 ? entry.trail.length : parting);
  const isNamed = fileNamesOf(entry).includes(file.trail[0]);
  const hasFirstName = entry.firstName !== '' && entry.firstName === file.firstName;
  // Each kind of evidence outweighs all that follow it.
  return (
    1000 * Number(isConfirmed(entry, file)) + 4 * sharedTrail + 2 * Number(isNamed) + Number(hasFirstName)
  );
}

/** The items that share the highest score, if that is above zero. */
export function bestOf<T>(items: readonly T[], scoreOf: (item: T) => number): T[] {
  const scores = items.map(scoreOf);
  const best = scores.reduce((a, b) => Math.max(a, b), 0);
  return best > 0 ? items.filter((_, index) => scores[index] === best) : [];
}
