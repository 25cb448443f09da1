// Reads a session's sample anew: because its file has changed, or in another way that the user chose.
import { InputError } from '../errors.ts';
import { sourcesOf, type SampleSource } from '../formats/load-sample.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, type Progress } from '../runtime/progress.ts';
import { gatesOf, groupOfAll, newId, requireSample, versionId } from '../session/document.ts';
import { applyEdit } from '../session/edits/apply-edit.ts';
import { fileFault, panelOf, placesOf } from '../session/files.ts';
import type { FileRecord, SampleRecord } from '../session/records.ts';
import type { Transaction } from '../session/transaction.ts';
import { counted, listed } from '../words.ts';
import { groupFor, readDatasets, readFiles, type Arrival } from './add-samples.ts';
import type { EngineContext } from './engine.ts';
import type { Input } from './requests.ts';

/** Defaults are left out, so that a file which is read as before has the same record, and a signature holds again. */
function repairsOf({ recover, mask }: NonNullable<FileRecord['repairs']>): FileRecord['repairs'] {
  if (!recover && mask !== false) return undefined;
  return { ...(recover && { recover }), ...(mask === false && { mask }) };
}

const namesOf = (samples: readonly SampleRecord[]): string =>
  samples.length === 1 ? samples[0].name : counted(samples.length, 'sample');

/** Takes a changed file as it is now. That an earlier version was recovered is no reason to recover this one. */
export async function acceptChange(
  { session, samples: cache }: EngineContext,
  { sample: id, recover }: Input<'acceptChange'>,
): Promise<void> {
  const { name } = requireSample(session.document, id);
  const file = session.document.files[id];
  const [path] = placesOf(session.path, file);
  if (!path) throw fileFault(file, 'missing');
  const hash = await cache.hashOf(path);
  const faults: string[] = [];
  const source = { path, name, dataset: file.dataset, repairs: repairsOf({ mask: file.repairs?.mask }) };
  const [own] = await pool.run(
    readDatasets,
    { files: [source], sessionPath: session.path, areSmall: false, recover },
    { warn: (fault) => faults.push(fault) },
  );
  if (!own) throw new InputError(faults[0]);
  session.edit((transaction) => {
    if (panelOf(own.info.channels) !== groupOfAll(transaction.document, [id]).panel)
      throw new InputError(`${path}: it has another panel now. Remove the sample, and add the file again.`);
    transaction.put('files', { ...own.record, hash, id });
    return `Accept the changed file of ${name}`;
  });
  await cache.locate(id);
}

/** Reads all of the samples in another way, or fails. */
async function readEach(
  context: EngineContext,
  ids: readonly string[],
  progress: Progress,
  change: (source: SampleSource) => SampleSource,
): Promise<{ sample: SampleRecord; arrival: Arrival }[]> {
  const { document } = context.session;
  const samples = [...new Set(ids)].map((id) => requireSample(document, id));
  const sources: SampleSource[] = [];
  await forEachWithProgress(samples, 'Checking files', progress, async ({ id, name }) => {
    const path = await context.samples.locate(id);
    if (path instanceof InputError) throw path;
    const { dataset, repairs } = document.files[id];
    sources.push(change({ path, name, dataset, repairs }));
  });
  const faults: string[] = [];
  const arrivals = await readFiles(context, sources, { ...progress, warn: (fault) => faults.push(fault) });
  if (arrivals.length < samples.length) throw new InputError(faults[0]);
  return samples.map((sample, index) => ({ sample, arrival: arrivals[index] }));
}

export async function setMask(
  context: EngineContext,
  { samples, mask }: Input<'setMask'>,
  progress: Progress,
): Promise<void> {
  const read = await readEach(context, samples, progress, (source) => ({
    ...source,
    repairs: repairsOf({ ...source.repairs, mask }),
  }));
  context.session.edit((transaction) => {
    for (const { sample, arrival } of read) transaction.put('files', { ...arrival.file, id: sample.id });
    return `Read ${namesOf(read.map(({ sample }) => sample))} again ${mask ? 'with' : 'without'} the mask`;
  });
}

/** The new sample takes the old one's name, details and case, and with the same panel also its gates. Returns its id. */
function replaceSample(transaction: Transaction, old: SampleRecord, arrival: Arrival): string {
  const { document } = transaction;
  const isSamePanel = transaction.get('groups', old.group).panel === arrival.panel;
  const group = isSamePanel ? old.group : groupFor(transaction, arrival).id;
  const id = newId();
  const { name, order, details } = old;
  transaction.put('files', { ...arrival.file, id });
  transaction.put('samples', {
    ...(isSamePanel && old),
    id,
    name,
    order,
    details,
    group,
    importedCounts: undefined,
  });
  for (const version of Object.values(document.versions))
    if (isSamePanel && version.sample === old.id)
      transaction.put('versions', { ...version, id: versionId(version.gate, id), sample: id });
  // The case follows its sample, so that a signature stays and shows as changed.
  for (const own of Object.values(document.cases).filter(({ samples }) => samples.includes(old.id)))
    transaction.update('cases', own.id, {
      samples: own.samples.map((each) => (each === old.id ? id : each)),
    });
  return id;
}

function otherDataset(source: SampleSource): SampleSource {
  // Only such a file starts at its second data set.
  if (sourcesOf(source)[0].dataset !== 2)
    throw new InputError(`${source.name}: it is not from a list-mode file that holds the sample twice.`);
  return { ...source, dataset: source.dataset === 1 ? 2 : 1 };
}

/** The two data sets seldom have the same channels, so the sample is replaced, in one step of undo. */
export async function switchDataset(
  context: EngineContext,
  ids: readonly string[],
  progress: Progress,
): Promise<{ added: string[] }> {
  const { document } = context.session;
  const read = await readEach(context, ids, progress, otherDataset);
  const old = read.map(({ sample }) => sample);
  let added: string[] = [];
  context.session.edit((transaction) => {
    added = read.map(({ sample, arrival }) =>
      replaceSample(transaction, transaction.get('samples', sample.id), arrival),
    );
    applyEdit(transaction, { type: 'removeSamples', samples: old.map(({ id }) => id) });
    return `Take the other data set of ${namesOf(old)}`;
  });
  const { samples } = context.session.document;
  const regrouped = old.filter(
    ({ group }, index) => samples[added[index]].group !== group && gatesOf(document, group).length > 0,
  );
  if (regrouped.length > 0)
    progress.warn(
      `${listed(
        regrouped.map(({ name }) => name),
        3,
      )}: the other data set has other channels, so it is in another group, without the gates that it had. Undo brings them back.`,
    );
  return { added };
}
