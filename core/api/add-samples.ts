import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Sample } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import type { ProgressReporter } from '../errors.ts';
import { failureOf, findSamples, type SampleFile } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, unlessCancelled, type Progress } from '../runtime/progress.ts';
import { inOrder, newId } from '../session/document.ts';
import { addGroup } from '../session/edits/group-editors.ts';
import { describeFile, panelOf, placesOf } from '../session/files.ts';
import type { FileRecord, Group } from '../session/records.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, distinctNames } from '../words.ts';
import type { EngineContext } from './engine.ts';

/** The scales of a new group are chosen from this many of its samples. */
const PROBES = 8;

/** A sample that has been read, and is not yet in a session. */
export interface Arrival {
  name: string;
  panel: string;
  file: Omit<FileRecord, 'id'>;
  /** A few of its events, if it is among the first of its panel. */
  probe?: Sample;
}

interface ArrivalOptions {
  /** Also reads those that the session has. */
  again?: boolean;
  onSample?(arrival: Arrival, sample: Sample, source: SampleSource): void;
}

/** Reads each data set of a file. Their hash is left for the caller, which remembers it. */
export function readArrivalsOf(
  { file, sessionPath }: { file: SampleFile; sessionPath: string },
  { warn }: ProgressReporter,
): { source: SampleSource; sample: Sample; record: Arrival['file'] }[] {
  const read: ReturnType<typeof readArrivalsOf> = [];
  function visit(source: SampleSource): void {
    const sample = loadSample(source);
    read.push({ source, sample, record: describeFile(sessionPath, source, sample, '') });
  }
  forEachSource(file, undefined, visit, ({ message }) => warn(message));
  return read;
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
  const seen = new Map<string, number>();

  async function read(file: SampleFile): Promise<void> {
    const options = { ...progress, bytes: statSync(file.path).size };
    const [found, hash] = await Promise.all([
      pool.run(readArrivalsOf, { file, sessionPath: session.path }, options),
      cache.hashOf(file.path),
    ]);
    for (const { source, sample, record } of found) {
      const panel = panelOf(sample.channels);
      seen.set(panel, (seen.get(panel) ?? 0) + 1);
      const isEarly = seen.get(panel)! <= PROBES;
      const arrival = {
        name: source.name,
        panel,
        file: { ...record, hash },
        ...(isEarly && { probe: thinned(sample) }),
      };
      if (isEarly) cache.keep(arrival.file, sample);
      arrivals.push(arrival);
      try {
        onSample?.(arrival, sample, source);
      } catch (error) {
        progress.warn(failureOf(file.path, error).message);
      }
    }
  }
  const fresh = files
    .map((file) => ({ ...file, path: resolve(file.path) }))
    .filter(({ path }) => again || !known.has(path));
  await forEachWithProgress(fresh, 'Reading samples', progress, (file) =>
    unlessCancelled(read(file), progress.signal).catch((error: unknown) => {
      progress.signal.throwIfAborted();
      progress.warn(failureOf(file.path, error).message);
    }),
  );
  return arrivals;
}

/** A group for samples of one panel, named after their folder. */
export function addGroupFor(
  transaction: Transaction,
  { panel, file }: Arrival,
  all: readonly Arrival[],
): Group {
  const probes = all.flatMap((arrival) => (arrival.panel === panel && arrival.probe) || []);
  const scales = defaultScales(probes);
  const channels = probes[0].channels.map(({ name, label }, index) => ({
    name,
    label,
    scale: scales[index].scale,
  }));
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
export function addArrivals(transaction: Transaction, arrivals: readonly Arrival[], all = arrivals): string {
  for (const [panel, members] of Map.groupBy(arrivals, (arrival) => arrival.panel)) {
    const group =
      inOrder(transaction.document.groups).find((each) => each.panel === panel) ??
      addGroupFor(transaction, members[0], all);
    putSamples(transaction, group.id, members);
  }
  return `Add ${arrivals.length === 1 ? arrivals[0].name : counted(arrivals.length, 'sample')}`;
}
