import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Sample, SampleInfo } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import type { ProgressReporter } from '../errors.ts';
import { failureOf, findSamples, type SampleFile } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, unlessCancelled, type Progress } from '../runtime/progress.ts';
import { inOrder, newId } from '../session/document.ts';
import { addGroup } from '../session/edits/group-editors.ts';
import { describeFile, hashOf, panelOf, placesOf } from '../session/files.ts';
import type { FileRecord, Group } from '../session/records.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, distinctNames } from '../words.ts';
import type { EngineContext } from './engine.ts';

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

interface ArrivalOptions {
  /** Also reads those that the session has. */
  again?: boolean;
  onSample?(arrival: Arrival, sample: SampleInfo, source: SampleSource): void;
}

interface ReadDataset {
  source: SampleSource;
  info: SampleInfo;
  /** A small file's events are read again when they are wanted. */
  stored?: Sample;
  record: Arrival['file'];
}

/** Reads each data set of some files. A large file's hash is left for the caller, which works it out meanwhile. */
export function readDatasets(
  { files, sessionPath, areSmall }: { files: SampleFile[]; sessionPath: string; areSmall: boolean },
  { warn }: ProgressReporter,
): ReadDataset[] {
  const read: ReadDataset[] = [];
  for (const file of files) {
    let hash = '';
    const visit = (source: SampleSource): void => {
      const sample = loadSample(source);
      const { columns: _columns, ...info } = sample;
      const record = describeFile(sessionPath, source, sample, areSmall ? (hash ||= hashOf(file.path)) : '');
      read.push({ source, info, record, stored: areSmall ? undefined : sample });
    };
    forEachSource(file, undefined, visit, ({ message }) => warn(message));
  }
  return read;
}

export function channelsWithScales(probes: readonly (Sample | SampleSource)[]): Group['channels'] {
  const samples = probes.map((probe) => ('columns' in probe ? probe : thinned(loadSample(probe))));
  const scales = defaultScales(samples);
  return samples[0].channels.map(({ name, label }, index) => ({ name, label, scale: scales[index].scale }));
}

/** The files in their order: each large one alone, and the small ones between them together. */
function tasksOf(files: readonly SampleFile[]): { files: SampleFile[]; bytes: number; areSmall: boolean }[] {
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

/** Reads the samples that the session does not have yet, and warns of those that fail. */
export async function readArrivals(
  { session, samples: cache }: EngineContext,
  inputs: readonly string[],
  progress: Progress,
  { again = false, onSample }: ArrivalOptions = {},
): Promise<Arrival[]> {
  const { files, failures } = findSamples(inputs);
  for (const { message } of failures) progress.warn(message);
  const { document } = session;
  const known = new Set(
    Object.keys(document.samples).flatMap((id) => placesOf(session.path, document.files[id])),
  );
  const arrivals: Arrival[] = [];
  const probes = new Map<string, (Sample | SampleSource)[]>();

  async function read(task: ReturnType<typeof tasksOf>[number]): Promise<void> {
    const [found, hash] = await Promise.all([
      pool.run(readDatasets, { ...task, sessionPath: session.path }, { ...progress, bytes: task.bytes }),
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
  const fresh = files
    .map((file) => ({ ...file, path: resolve(file.path) }))
    .filter(({ path }) => again || !known.has(path));
  await forEachWithProgress(tasksOf(fresh), 'Reading samples', progress, (task) =>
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

/** Each joins the first group of its panel, or founds one. */
export function addArrivals(transaction: Transaction, arrivals: readonly Arrival[]): string {
  for (const [panel, members] of Map.groupBy(arrivals, (arrival) => arrival.panel)) {
    const group =
      inOrder(transaction.document.groups).find((each) => each.panel === panel) ??
      addGroupFor(transaction, members[0]);
    putSamples(transaction, group.id, members);
  }
  return `Add ${arrivals.length === 1 ? arrivals[0].name : counted(arrivals.length, 'sample')}`;
}
