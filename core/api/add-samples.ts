import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Sample, SampleInfo } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import { SluiceError, type ProgressReporter } from '../errors.ts';
import { failureOf, findSamples, type SampleFile } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, unlessCancelled, type Progress } from '../runtime/progress.ts';
import { inOrder, newId } from '../session/document.ts';
import { addGroup } from '../session/edits/group-editors.ts';
import { describeFile, hashOf, panelOf } from '../session/files.ts';
import type { FileRecord, Group } from '../session/records.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, distinctNames, listed } from '../words.ts';
import type { EngineContext } from './engine.ts';
import { KnownFiles } from './known-files.ts';

/** The scales of a new group are chosen from this many of its samples. */
const PROBES = 8;
/** Small files are read many to a task, since a task costs as much as reading one. */
const SMALL_BYTES = 2e6;
const SMALL_FILES_PER_TASK = 40;

/** A sample that has been read, and is not yet in a session. */
export interface Arrival {
  name: string;
  panel: string;
  file: Omit<FileRecord, 'id'>;
  /** The channels of a new group for its panel, with scales that suit the panel's first samples. */
  channels: Group['channels'];
}

/** Without a `dataset`, each of the file's samples is read. */
export type FileToRead = SampleFile & Partial<SampleSource>;

interface ArrivalOptions {
  /** Takes the complete events of a file that would be refused as truncated. */
  recover?: boolean;
  onSample?(arrival: Arrival, sample: SampleInfo, source: SampleSource): void;
}

interface ReadTask {
  files: FileToRead[];
  sessionPath: string;
  areSmall: boolean;
  recover?: boolean;
}

interface ReadDataset {
  source: SampleSource;
  info: SampleInfo;
  /** A small file's events are read again when they are wanted. */
  stored?: Sample;
  record: Arrival['file'];
}

/** Only a file that needs recovery is marked as recovered. */
function loadRecovering(source: SampleSource, recover: boolean): [SampleSource, Sample] {
  try {
    return [source, loadSample(source)];
  } catch (error) {
    if (!recover || !(error instanceof SluiceError) || error.remedy !== 'recover') throw error;
    const repaired = { ...source, repairs: { ...source.repairs, recover } };
    return [repaired, loadSample(repaired)];
  }
}

/** Reads each data set of some files. A large file's hash is left for the caller, which works it out meanwhile. */
export function readDatasets(
  { files, sessionPath, areSmall, recover = false }: ReadTask,
  { warn }: ProgressReporter,
): ReadDataset[] {
  const read: ReadDataset[] = [];
  for (const file of files) {
    let hash = '';
    const visit = (given: SampleSource): void => {
      const [source, sample] = loadRecovering(given, recover);
      const { columns: _columns, ...info } = sample;
      const record = describeFile(sessionPath, source, sample, areSmall ? (hash ||= hashOf(file.path)) : '');
      read.push({ source, info, record, stored: areSmall ? undefined : sample });
    };
    forEachSource(file, file.dataset, visit, ({ message }) => warn(message));
  }
  return read;
}

export function channelsWithScales(probes: readonly (Sample | SampleSource)[]): Group['channels'] {
  const samples = probes.map((probe) => ('columns' in probe ? probe : thinned(loadSample(probe))));
  const scales = defaultScales(samples);
  return samples[0].channels.map(({ name, label }, index) => ({ name, label, scale: scales[index].scale }));
}

/** The files in their order: each large one alone, and the small ones between them together. */
function tasksOf(files: readonly FileToRead[]): { files: FileToRead[]; bytes: number; areSmall: boolean }[] {
  const tasks: ReturnType<typeof tasksOf> = [];
  for (const file of files) {
    const bytes = statSync(file.path, { throwIfNoEntry: false })?.size ?? 0;
    const areSmall = bytes < SMALL_BYTES;
    const last = tasks.at(-1);
    if (areSmall && last?.areSmall && last.files.length < SMALL_FILES_PER_TASK) last.files.push(file);
    else tasks.push({ files: [file], bytes, areSmall });
  }
  return tasks;
}

/** The files that `inputs` mean, by their full paths. */
export function filesAmong(inputs: readonly string[], { warn }: Pick<Progress, 'warn'>): SampleFile[] {
  const { files, failures } = findSamples(inputs);
  for (const { message } of failures) warn(message);
  return files.map((file) => ({ ...file, path: resolve(file.path) }));
}

/** Reads every sample among `inputs`, and warns of those that fail. */
export function readArrivals(
  context: EngineContext,
  inputs: readonly string[],
  progress: Progress,
): Promise<Arrival[]> {
  return readFiles(context, filesAmong(inputs, progress), progress);
}

export async function readFiles(
  { session, samples: cache }: EngineContext,
  files: readonly FileToRead[],
  progress: Progress,
  { recover, onSample }: ArrivalOptions = {},
): Promise<Arrival[]> {
  const arrivals: Arrival[] = [];
  const probes = new Map<string, (Sample | SampleSource)[]>();

  async function read(task: ReturnType<typeof tasksOf>[number]): Promise<void> {
    const [found, hash] = await Promise.all([
      pool.run(
        readDatasets,
        { ...task, recover, sessionPath: session.path },
        { ...progress, bytes: task.bytes },
      ),
      task.areSmall ? null : cache.hashOf(task.files[0].path),
    ]);
    for (const { source, info, stored, record } of found) {
      const panel = panelOf(info.channels);
      const arrival: Arrival = {
        name: source.name,
        panel,
        file: { ...record, hash: hash ?? record.hash },
        channels: [],
      };
      const own = probes.get(panel) ?? [];
      if (own.length < PROBES) {
        probes.set(panel, [...own, stored ? thinned(stored) : source]);
        if (stored) cache.keep(arrival.file, stored);
      }
      arrivals.push(arrival);
      try {
        onSample?.(arrival, info, source);
      } catch (error) {
        progress.warn(failureOf(source.path, error).message);
      }
    }
  }
  await forEachWithProgress(tasksOf(files), 'Reading samples', progress, (task) =>
    unlessCancelled(read(task), progress.signal).catch((error: unknown) => {
      progress.signal.throwIfAborted();
      for (const { path } of task.files) progress.warn(failureOf(path, error).message);
    }),
  );
  for (const [panel, members] of Map.groupBy(arrivals, (arrival) => arrival.panel)) {
    const channels = await pool.run(channelsWithScales, probes.get(panel)!, progress);
    for (const arrival of members) arrival.channels = channels;
  }
  return arrivals;
}

/** A group for samples of one panel, named after their folder. */
export function addGroupFor(transaction: Transaction, { panel, file, channels }: Arrival): Group {
  return addGroup(transaction, {
    name: basename(dirname(file.location)) || 'Samples',
    panel,
    channels,
    compensation: 'file',
    matrices: {},
  });
}

/** Returns their ids. */
export function putSamples(transaction: Transaction, group: string, arrivals: readonly Arrival[]): string[] {
  const existing = inOrder(transaction.document.samples).map(({ name }) => name);
  const names = distinctNames([...existing, ...arrivals.map(({ name }) => name)]).slice(existing.length);
  const first = transaction.nextOrder('samples');
  return arrivals.map(({ file }, index) => {
    const id = newId();
    transaction.put('files', { ...file, id });
    transaction.put('samples', { id, order: first + index, name: names[index], group, details: [] });
    return id;
  });
}

/** The first group of its panel, or else a new one. */
export function groupFor(transaction: Transaction, arrival: Arrival): Group {
  return (
    inOrder(transaction.document.groups).find(({ panel }) => panel === arrival.panel) ??
    addGroupFor(transaction, arrival)
  );
}

export function addArrivals(transaction: Transaction, arrivals: readonly Arrival[]): string {
  for (const members of Map.groupBy(arrivals, ({ panel }) => panel).values())
    putSamples(transaction, groupFor(transaction, members[0]).id, members);
  return `Add ${arrivals.length === 1 ? arrivals[0].name : counted(arrivals.length, 'sample')}`;
}

function countSamples(file: SampleFile, { warn }: Progress): number {
  let count = 0;
  forEachSource(
    file,
    undefined,
    () => count++,
    ({ message }) => warn(message),
  );
  return count;
}

/**
 * Adds the samples among `inputs` that the session lacks. One that the user removed comes back only if its file is named
 * itself. Returns the names of those that stay out for that reason.
 */
export async function addSamples(
  context: EngineContext,
  inputs: readonly string[],
  progress: Progress,
  { recover }: Pick<ArrivalOptions, 'recover'>,
): Promise<string[]> {
  const known = new KnownFiles(context);
  const named = new Set(inputs.map((path) => resolve(path)));
  const files = filesAmong(inputs, progress).filter((file) => {
    const { length } = known.at(file.path);
    return length === 0 || (named.has(file.path) && length < countSamples(file, progress));
  });
  const added: Arrival[] = [];
  const removed: string[] = [];
  const copies: string[] = [];
  for (const arrival of await readFiles(context, files, progress, { recover })) {
    const { name, file } = arrival;
    if (known.at(file.location).some(({ dataset }) => dataset === file.dataset)) continue;
    const originals = known.copiesOf(file);
    // A copy that is chosen by itself, under a name of its own, may be meant for other gates.
    const isWanted =
      named.has(file.location) &&
      (known.wasRemoved(file) ||
        originals.every(({ location }) => basename(location) !== basename(file.location)));
    if (isWanted) added.push(arrival);
    else if (known.wasRemoved(file)) removed.push(name);
    else if (originals.length === 0) added.push(arrival);
    else copies.push(`${name} (as ${context.session.document.samples[originals[0].id].name})`);
  }
  context.session.edit((transaction) => addArrivals(transaction, added));
  if (copies.length > 0)
    progress.warn(`The session has files with the same content already: ${listed(copies, 5)}.`);
  return removed;
}
