import { type Cluster, groupsOf } from '../analysis/discover/clusters.ts';
import type { DiscoverOptions, Source } from '../analysis/discover/discover.ts';
import { modelId } from '../analysis/modelled/scorer.ts';
import type { Scale } from '../cytometry/scales/scale.ts';
import { about, InputError } from '../errors.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import { members } from '../kernels/bitset.ts';
import { clusterCounts, clusterTable } from '../report/cluster-tables.ts';
import { discoveryOf, shownClusters } from '../session/discoveries.ts';
import type { Document } from '../session/document.ts';
import type { Discovery } from '../session/records.ts';
import type { Workplace } from '../session/workplace.ts';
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
  { session, gating }: Workplace,
  { samples, population }: Scope,
  progress: Progress,
): Promise<Source[]> {
  const sources: Source[] = [];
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
  workplace: Workplace,
  { samples, population, ...options }: Scope & DiscoverOptions & { method?: string },
  progress: Progress,
): Promise<void> {
  return workplace.session.editInSteps('discovery', async (transaction) => {
    const { document } = transaction;
    const group = groupOfAll(document, samples);
    const notes: string[] = [];
    const sources = await sourcesIn(workplace, { samples, population }, progress);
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
  { gating }: Workplace,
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
  workplace: Workplace,
  group: string,
  progress: Progress,
): Promise<Cell[][]> {
  const { document } = workplace.session;
  const { discovery, model } = discoveryOf(document, group);
  const clusters = shownClusters(model, discovery);
  const counts: number[][] = [];
  await forEachWithProgress(discovery.samples, 'Counting', progress, (id) => {
    if (workplace.session.document !== document) return;
    counts.push(about(document.samples[id].name, () => countsIn(workplace, id, discovery, clusters)));
  });
  // One table must not mix the counts from before and after an edit.
  if (workplace.session.document !== document) return tabulateClusters(workplace, group, progress);
  const samples = discovery.samples.map((id) => document.samples[id].name);
  return clusterTable({ ...model, samples }, clusters, counts);
}
