// Knows Sluice's results in a folder that has no list of them, as release 0.1.0 left it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { hashOfFile, latin1, withFile } from './byte-source.ts';
import { MERGE_KEYWORD } from './fcs/keywords.ts';
import { namesIn } from './file-system.ts';
import { unguarded } from './inputs.ts';

export interface Output {
  /** From the output folder. */
  name: string;
  /** The files that go out of date together with it. */
  series?: string;
}

export const BATCH_STORE = '.sluice-batch';
/** A batch's series: its tables, and its files for single samples and cases. */
export const BATCH_TABLES = 'batch tables';
export const BATCH_FILES = 'batch files';

/** A user's file of the same name is told from each of these by how it begins. */
const BEGINNINGS: [name: RegExp, beginning: RegExp][] = [
  [/^statistics\.csv$/, /^sample,path,population,count,percent_of_parent,/],
  [/^quality\.csv$/, /^sample,events,suspect_events,/],
  [/^stretches\.csv$/, /^sample,from,to,events,cause,channels\n/],
  [/^burden\.csv$/, /^sample,events,count,count_low,/],
  [/^merges\.csv$/, /^specimen,tube,file(,events,quality)?\n/],
  [/^summary\.csv$/, /^sample,cluster,.*,percent_saturated,/],
  [/^markers\.csv$/, /^marker,chosen,percent_of_subsamples,/],
  [/^accuracy\.csv$/, /^markers_kept,percent_right,/],
  [/^plots\.csv$/, /^x,y,percent_purity,/],
  [/^triage\.csv$/, /^sample,class,score,cautions\n/],
  [/^held-out\.csv$/, /^sample,known_class,class,score,/],
  [/^drivers\.csv$/, /^sample,population,feature,value,usual,/],
  [/^performance\.csv$/, /^measure,class,samples,value,/],
  [/^references\.csv$/, /^sample,path,count,suspect_inside,/],
  [/^suspects\.csv$/, /^sample,path,event,gated\n/],
  [/^model\.json$/, /^\{"format":"sluice-model"/],
  [/\.ranks\.csv$/, /^score\n/],
  [/\.quality\.csv$/, /^keep\n/],
  [/(^|\.)clusters\.csv$/, /^cluster\n/],
];

/** These are too plain to go by alone, so they count only beside another result of the run that writes them. */
const BESIDE_STATISTICS: typeof BEGINNINGS = [
  [/^warnings\.csv$/, /^sample,warning\n/],
  [/^failures\.csv$/, /^file,cause\n/],
  [/\.events\.csv\.gz$/, /^.*\n[01](,[01])*\n/],
];
const BESIDE_MODEL: typeof BEGINNINGS = [[/\.labels\.csv$/, /^population\n/]];

const TABLES_OF_BATCH = /^(statistics|quality|warnings|failures)\.csv$/;
const HEAD_BYTES = 1 << 18;

/** The beginning of a file, unpacked. It is empty for whatever cannot be read, which is then left alone. */
function headOf(path: string): string {
  try {
    const head = unguarded(() => withFile(path, (source) => source.read(0, HEAD_BYTES)));
    if (!path.endsWith('.gz')) return latin1(head);
    return latin1(gunzipSync(head.subarray(0, HEAD_BYTES / 16), { finishFlush: constants.Z_SYNC_FLUSH }));
  } catch {
    return '';
  }
}

export function isMergedFile(path: string): boolean {
  return /\.fcs$/i.test(path) && headOf(path).includes(MERGE_KEYWORD);
}

/** Empty for whatever cannot be read. */
function textOf(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

const isReport = (path: string): boolean =>
  path.endsWith('.pdf') && textOf(path).includes('<xmp:CreatorTool>Sluice ');

/** What `find` finds in the files of a batch's store that have such names. Their strings are plain text, whichever V8 serialised them. */
function stored<T>(out: string, named: RegExp, find: (text: string) => T[]): T[] {
  const store = join(out, BATCH_STORE);
  return namesIn(store).flatMap((run) =>
    namesIn(join(store, run)).flatMap((name) =>
      named.test(name) ? find(textOf(join(store, run, name))) : [],
    ),
  );
}

export function unlistedOutputs(out: string): Output[] {
  const within = (folder: string): string[] => namesIn(join(out, folder)).map((name) => join(folder, name));
  const matching = (kinds: typeof BEGINNINGS): string[] =>
    within('').filter((name) =>
      kinds.some(([named, beginning]) => named.test(name) && beginning.test(headOf(join(out, name)))),
    );
  const known = matching(BEGINNINGS);
  const isBatch = known.includes('statistics.csv') || namesIn(join(out, BATCH_STORE)).length > 1;
  const names = [
    ...known,
    ...(known.includes('model.json') ? matching(BESIDE_MODEL) : []),
    ...(isBatch ? matching(BESIDE_STATISTICS) : []),
    ...(isBatch ? within('reports').filter((name) => isReport(join(out, name))) : []),
    ...[...(known.includes('merges.csv') ? within('') : []), ...within('merged')].filter((name) =>
      isMergedFile(join(out, name)),
    ),
  ];
  const hashes = new Set(stored(out, /^(gate|report)-/, (text) => text.match(/[\da-f]{64}/g) ?? []));
  // `sluice rank` and `sluice merge` write tables of these names too, which are not a batch's to remove.
  const ofRecipe: Record<string, boolean> = {
    'burden.csv': stored(out, /^plan$/, (text) => [text.includes('referenceHashes')]).includes(true),
    'merges.csv': headOf(join(out, 'merges.csv')).startsWith('specimen,tube,file\n'),
  };

  // What only looks like a result may be a copy that somebody keeps, so it is never removed as stale.
  function seriesOf(name: string): string | undefined {
    if (!isBatch) return undefined;
    if (TABLES_OF_BATCH.test(name) || ofRecipe[name]) return BATCH_TABLES;
    if (name === join('reports', 'summary.pdf')) return BATCH_FILES;
    const isStored = /\.(gz|pdf)$/.test(name) && hashes.has(unguarded(() => hashOfFile(join(out, name))));
    return isStored ? BATCH_FILES : undefined;
  }
  return names.map((name) => ({ name, series: seriesOf(name) }));
}
