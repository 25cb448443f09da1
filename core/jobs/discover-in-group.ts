import type { Scale } from '../cytometry/scales/scale.ts';
import { about, InputError } from '../errors.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import type { Subset } from '../gating/gated-sample.ts';
import { groupsOf, type Cluster } from '../gating/models/clusters/clusters.ts';
import { modelId } from '../gating/models/format.ts';
import { members } from '../kernels/bitset.ts';
import type { DiscoverOptions } from '../operations/discover/find-clusters.ts';
import { clusterCounts, clusterTable } from '../operations/discover/tables.ts';
import { discoveryOf, shownClusters } from '../session/discoveries.ts';
import type { Document } from '../session/document.ts';
import type { Discovery } from '../session/records.ts';
import type { EngineContext } from '../session/workplace.ts';
import { counted } from '../words.ts';
import { inWorker } from './in-worker.ts';
import { forEachWithProgress, type Progress } from './progress.ts';

export type Scope = Pick<Discovery, 'samples' | 'population'>;

export function groupOfAll({ samples }: Document, ids: readonly string[]): string {
  const groups = new Set(ids.map((id) => samples[id]?.group));
  if (groups.size !== 1 || groups.has(undefined!)) throw new InputError('the samples must be of one group.');
  return samples[ids[0]].group;
}

/** Clusters are sought on the scales that the plots have. */
export function scalesIn({ groups }: Document, group: string): Map<string, Scale> {
  return new Map(groups[group].channels.map(({ name, scale }) => [name, scale]));
}

export async function sourcesIn(
  { session, gating }: EngineContext,
  { samples, population }: Scope,
  progress: Progress,
): Promise<Subset[]> {
  const sources: Subset[] = [];
  await forEachWithProgress(samples, 'Reading', progress, (id) =>
    about(session.document.samples[id].name, () => {
      const { sample, eventsOf } = gating.view(id);
      sources.push({ sample, ...(population !== null && { within: eventsOf(population).slice() }) });
    }),
  );
  return sources;
}

/** Replaces the group's discovery, as one step. */
export function discoverInGroup(
  context: EngineContext,
  { samples, population, ...options }: Scope & DiscoverOptions & { method?: string },
  progress: Progress,
): Promise<void> {
  return context.session.editInSteps('discovery', async (transaction) => {
    const { document } = transaction;
    const group = groupOfAll(document, samples);
    const notes: string[] = [];
    const sources = await sourcesIn(context, { samples, population }, progress);
    const task = { ...options, sources, scales: scalesIn(document, group) };
    const model = await inWorker('discover', task, progress, (note) => notes.push(note));
    const id = modelId(model);
    const clusters = groupsOf(model, options.components);
    transaction.put('models', { id, content: model });
    transaction.put('discoveries', { id: group, model: id, samples, population, clusters, names: {}, notes });
    return `Discover ${counted(clusters.length, 'cluster')}`;
  });
}

/** The events of each cluster in one sample, under its gates and compensation as they are now. */
export function countsIn(
  { gating }: EngineContext,
  sample: string,
  { model, population }: Discovery,
  clusters: readonly Pick<Cluster, 'components'>[],
): number[] {
  const view = gating.view(sample);
  const groups = clusters.map(({ components }) => components);
  return clusterCounts(view.classesBy(model), groups, members(view.eventsOf(population)));
}

/** The summary that `sluice cluster` writes. */
export async function tabulateClusters(
  context: EngineContext,
  group: string,
  progress: Progress,
): Promise<Cell[][]> {
  const { document } = context.session;
  const { discovery, model } = discoveryOf(document, group);
  const clusters = shownClusters(model, discovery);
  const counts: number[][] = [];
  await forEachWithProgress(discovery.samples, 'Counting', progress, (id) => {
    if (context.session.document !== document) return;
    counts.push(about(document.samples[id].name, () => countsIn(context, id, discovery, clusters)));
  });
  // One table must not mix the counts from before and after an edit.
  if (context.session.document !== document) return tabulateClusters(context, group, progress);
  const samples = discovery.samples.map((id) => document.samples[id].name);
  return clusterTable({ ...model, samples }, clusters, counts);
}
