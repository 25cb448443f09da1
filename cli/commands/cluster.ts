import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { about, UsageError } from '../../core/errors.ts';
import { formatCsv } from '../../core/formats/tables/write-csv.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { clustersOf, groupsOf } from '../../core/gating/models/clusters/clusters.ts';
import { loadPopulations, type Loaded } from '../../core/jobs/load-populations.ts';
import type { ClusterMethod } from '../../core/learn/method.ts';
import { chooseAmong, CLUSTER_METHODS, SPLIT_METHODS, type MethodChoice } from '../../core/learn/registry.ts';
import { MAX_COMPONENTS } from '../../core/learn/solvers/mixture/fit.ts';
import type { GivenLimits } from '../../core/operations/discover/channels.ts';
import { discover } from '../../core/operations/discover/find-clusters.ts';
import { limitsInWords } from '../../core/operations/discover/limit-words.ts';
import { clusterCounts, clusterTable, formatClusterColumn } from '../../core/operations/discover/tables.ts';
import { MAX_PARTS } from '../../core/operations/split/split.ts';
import { counted, grouped } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  methodOption,
  rangeList,
  refuseToOverwrite,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { columns, print, progress, say, warn } from '../terminal.ts';
import { clusterBySplit, type ClusterPaths } from './cluster-by-split.ts';

interface Flags extends LearningFlags {
  out: string;
  method: string;
  population?: string;
  k?: number;
  clusters?: number;
  truncate?: GivenLimits;
  censor?: GivenLimits;
  scale: 'auto' | 'linear';
}

function clusterByMixture(
  sources: Loaded[],
  choice: MethodChoice<ClusterMethod>,
  paths: ClusterPaths,
  flags: Flags,
): void {
  const isOne = sources.length === 1;
  const { model, assigned } = about(isOne ? sources[0].path : 'the samples', () =>
    discover(sources, choice, {
      channels: flags.channels,
      censor: flags.censor,
      truncate: flags.truncate,
      scales: flags.scale === 'linear' ? null : undefined,
      components: flags.k,
      seed: flags.seed,
      matching: matchingOf(flags),
      warn: (message) => warn(isOne ? `${sources[0].path}: ${message}` : message),
      report: (stage) => progress(`${stage}…`),
    }),
  );
  const groups = groupsOf(model, flags.clusters ?? flags.k);
  if (groups.length < (flags.clusters ?? 0))
    warn(`There are only ${counted(groups.length, 'component')} to make clusters of.`);
  const clusters = clustersOf(model, groups);
  const counts = assigned.map(({ labels }) => clusterCounts(labels, groups));
  assigned.forEach(({ labels }, source) =>
    writeWhole(paths.events[source], formatClusterColumn(labels, clusters)),
  );
  writeWhole(paths.summary, formatCsv(clusterTable(model, clusters, counts)));
  const numbered = clusters.map((own, index) => ({
    cluster: index + 1,
    name: own.name,
    components: own.components,
  }));
  writeWhole(paths.model, `${JSON.stringify({ ...model, clusters: numbered })}\n`);

  model.channels.flatMap(limitsInWords).forEach((line) => say(line));
  clusters.forEach(({ extrapolated }, index) => {
    if (extrapolated)
      warn(
        `Cluster ${index + 1} lies mostly beyond the truncation, so its lost share and its centre are rough.`,
      );
  });
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const rows = clusters.map(({ name, events, saturated, lost }, index) => [
    `${index + 1}`,
    name,
    grouped(events),
    percent(saturated),
    percent(lost),
  ]);
  say(
    `Found ${counted(clusters.length, 'cluster')} of ${counted(model.components.length, 'component')}, into ${flags.out}.`,
  );
  print(...columns([['Cluster', 'Name', 'Events', 'Saturated', 'Lost'], ...rows], 2));
}

function cluster(inputs: string[], flags: Flags): void {
  const { method, parameters } = chooseAmong([...CLUSTER_METHODS, ...SPLIT_METHODS], flags.method);
  const count = flags.clusters ?? flags.k ?? 2;
  if (method.job === 'split' && (count < 2 || count > MAX_PARTS))
    throw new UsageError(`${method.id} makes 2 to ${MAX_PARTS} clusters.`);
  const load = loadOptionsOf(flags);
  const sources = loadPopulations(inputs, flags, load, warn);
  const paths: ClusterPaths = {
    folder: flags.out,
    events: sources.map(({ sample }) =>
      join(flags.out, sources.length === 1 ? 'clusters.csv' : `${sample.name}.clusters.csv`),
    ),
    summary: join(flags.out, 'summary.csv'),
    model: join(flags.out, 'model.json'),
  };
  for (const path of [...paths.events, paths.summary])
    refuseToOverwrite(path, [...inputs, flags.compensation]);
  if ((method.job === 'split' || !method.modelsLimits) && (flags.censor || flags.truncate))
    warn(`${method.id} ignores the limits.`);
  if (method.job === 'cluster') return clusterByMixture(sources, { method, parameters }, paths, flags);
  const { channels, seed } = flags;
  const options = {
    channels,
    seed,
    warn,
    matching: matchingOf(flags),
    compensation: load.compensation,
    unscaled: flags.scale === 'linear',
  };
  clusterBySplit(sources, count, { method, parameters }, paths, options);
}

export function addCluster(program: Command): void {
  const count = wholeNumber(1, MAX_COMPONENTS);
  const command = addCommand(
    program,
    'cluster <FILE...>',
    'Discover populations, in one sample or in several together',
    'cluster tube1.fcs --out found --truncate FSC-H=100: --censor CD4=0:1023',
  )
    .requiredOption('--out <DIR>', 'the folder for clusters.csv, summary.csv and model.json')
    .addOption(methodOption(CLUSTER_METHODS))
    .option(
      '--k <N>',
      'this many components, each a cluster (default: found, and merged by their valleys; for a split, 2)',
      count,
    )
    .option('--clusters <N>', 'merge the components into this many clusters', count)
    .option('--channels <A,B>', 'the channels to use (default: all but time and bookkeeping)', commaList)
    .option(
      '--truncate <A=lo:hi>',
      'events beyond these values were never recorded (default: found)',
      rangeList,
    )
    .option('--censor <A=lo:hi>', 'events beyond these values are piled on them (default: found)', rangeList)
    .addOption(
      new Option('--scale <kind>', "scales that suit the channels, or the file's own units")
        .choices(['auto', 'linear'])
        .default('auto'),
    )
    .option('--gates <G>', 'Gating-ML, a FlowJo workspace or a session, for --population')
    .option('--population <NAME>', 'cluster the events of this population only, by its name or path')
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(cluster);
}
