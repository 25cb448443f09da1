import { basename, dirname, resolve } from 'node:path';
import type { Sample } from '../cytometry/sample.ts';
import { defaultScales, thinned } from '../cytometry/scales/default-scale.ts';
import { findSamples } from '../formats/find-samples.ts';
import { forEachSource, loadSample, type SampleSource } from '../formats/load-sample.ts';
import { inOrder, newId } from '../session/document.ts';
import { addGroup } from '../session/edits/group-editors.ts';
import { describeFile, panelOf, placesOf } from '../session/files.ts';
import type { FileRecord, Group } from '../session/records.ts';
import type { SampleCache } from '../session/sample-cache.ts';
import type { Session } from '../session/session.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, distinctNames } from '../words.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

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

/** Reads the samples that the session does not have yet. `notes` name those that failed. */
export async function readArrivals(
  session: Session,
  cache: SampleCache,
  inputs: readonly string[],
  progress: Progress,
  { again = false, onSample }: ArrivalOptions = {},
): Promise<{ arrivals: Arrival[]; notes: string[] }> {
  const { files, failures } = findSamples(inputs);
  const { document } = session;
  const known = new Set(
    Object.keys(document.samples).flatMap((id) => placesOf(session.path, document.files[id])),
  );
  const arrivals: Arrival[] = [];
  const seen = new Map<string, number>();

  function read(source: SampleSource): void {
    const hash = cache.hashOf(source.path);
    const sample = loadSample(source);
    const panel = panelOf(sample.channels);
    seen.set(panel, (seen.get(panel) ?? 0) + 1);
    const isEarly = seen.get(panel)! <= PROBES;
    if (isEarly) cache.keep(hash, source.dataset, sample);
    const arrival = {
      name: source.name,
      panel,
      file: describeFile(session.path, source, sample, hash),
      ...(isEarly && { probe: thinned(sample) }),
    };
    arrivals.push(arrival);
    onSample?.(arrival, sample, source);
  }
  const fresh = files
    .map((file) => ({ ...file, path: resolve(file.path) }))
    .filter(({ path }) => again || !known.has(path));
  await forEachWithProgress(fresh, 'Reading samples', progress, (file) =>
    forEachSource(file, undefined, read, (failure) => failures.push(failure)),
  );
  return { arrivals, notes: failures.map(({ message }) => message) };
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
