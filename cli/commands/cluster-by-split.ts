// `cluster` with a method that cuts along gaps.
import { about } from '../../core/errors.ts';
import { formatCsv } from '../../core/formats/tables/write-csv.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { classify } from '../../core/gating/models/events/classify.ts';
import type { Loaded } from '../../core/jobs/load-populations.ts';
import { has } from '../../core/kernels/bitset.ts';
import type { SplitMethod } from '../../core/learn/method.ts';
import type { MethodChoice } from '../../core/learn/registry.ts';
import { clusterCounts, formatClusterColumn, splitTable } from '../../core/operations/discover/tables.ts';
import { split } from '../../core/operations/split/split.ts';
import type { TrainOptions } from '../../core/operations/train/learn-events.ts';
import { counted, grouped } from '../../core/words.ts';
import { columns, print, say, warn } from '../terminal.ts';

export interface ClusterPaths {
  folder: string;
  /** One for each sample. */
  events: string[];
  summary: string;
  model: string;
}

const NO_CLUSTER = 0xffff;

export function clusterBySplit(
  sources: readonly Loaded[],
  count: number,
  choice: MethodChoice<SplitMethod>,
  paths: ClusterPaths,
  options: TrainOptions,
): void {
  const parted = about(sources.length === 1 ? sources[0].path : 'the samples', () =>
    split(sources, count, choice, options),
  );
  const { model } = parted;
  const clusters = model.populations.map(({ classes }) => ({ components: classes }));
  const counts = sources.map(({ sample, within, path }, source) => {
    const { labels } = about(path, () =>
      classify(model, sample, options.matching, (note) => warn(`${path}: ${note}`)),
    );
    const own = within ? labels.map((label, event) => (has(within, event) ? label : NO_CLUSTER)) : labels;
    writeWhole(paths.events[source], formatClusterColumn(own, clusters));
    return clusterCounts(
      own,
      clusters.map(({ components }) => components),
    );
  });
  writeWhole(paths.summary, formatCsv(splitTable(parted, counts)));
  // It holds for the population that was split, and so is no model to gate whole samples with.
  writeWhole(paths.model, `${JSON.stringify({ ...model, kind: 'clusters' })}\n`);
  const rows = model.populations.map(({ name }, index) => [
    `${index + 1}`,
    name,
    grouped(counts.reduce((total, own) => total + own[index], 0)),
  ]);
  say(`Split into ${counted(count, 'cluster')}, into ${paths.folder}.`);
  print(...columns([['Cluster', 'Name', 'Events'], ...rows], 2));
}
