import { Option, type Command } from 'commander';
import { DEFAULTS, listMethods, UsageError, type InputOf } from '../../core/index.ts';
import { learningOf, operateOn, requirePopulation, guarded } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  channelsOption,
  methodOption,
  rangeList,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { columns, counted, grouped, print, say, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  out: string;
  method: string;
  population?: string;
  k?: number;
  clusters?: number;
  truncate?: InputOf<'discover'>['censor'];
  censor?: InputOf<'discover'>['censor'];
  scale: 'auto' | 'linear';
}

async function clusterByMixture(inputs: string[], flags: Flags): Promise<void> {
  const { population, censor, truncate, k: components, out } = flags;
  const input = {
    ...learningOf(flags),
    population,
    censor,
    truncate,
    components,
    clusters: flags.clusters,
    unscaled: flags.scale === 'linear',
  };
  const { model, clusters, limits } = await operateOn('discover', inputs, flags, input);
  limits.forEach((line) => say(line));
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
    `Found ${counted(clusters.length, 'cluster')} of ${counted(model.components.length, 'component')}, into ${out}.`,
  );
  print(...columns([['Cluster', 'Name', 'Events', 'Saturated', 'Lost'], ...rows], 2));
}

async function clusterBySplit(inputs: string[], flags: Flags): Promise<void> {
  const count = flags.clusters ?? flags.k ?? 2;
  const input = {
    ...learningOf(flags),
    population: flags.population,
    count,
    unscaled: flags.scale === 'linear',
  };
  if (flags.censor || flags.truncate) warn(`${flags.method.split(':')[0]} ignores the limits.`);
  const { model, counts } = await operateOn('split', inputs, flags, input);
  const rows = model.populations.map(({ name }, index) => [
    `${index + 1}`,
    name,
    grouped(counts.reduce((total, own) => total + own[index], 0)),
  ]);
  say(`Split into ${counted(count, 'cluster')}, into ${flags.out}.`);
  print(...columns([['Cluster', 'Name', 'Events'], ...rows], 2));
}

function cluster(inputs: string[], flags: Flags): Promise<void> {
  const methods = listMethods().filter(({ job }) => job === 'cluster' || job === 'split');
  const [wanted] = flags.method.split(':');
  const method = methods.find(({ id }) => id === wanted.trim().toLowerCase());
  if (!method)
    throw new UsageError(
      `there is no method "${wanted}". Use one of: ${methods.map(({ id }) => id).join(', ')}.`,
    );
  requirePopulation(flags);
  return (method.job === 'split' ? clusterBySplit : clusterByMixture)(inputs, flags);
}

export function addCluster(program: Command): void {
  const count = wholeNumber(1, DEFAULTS.mostComponents);
  const command = addCommand(
    program,
    'cluster <FILE...>',
    'Discover populations, in one sample or in several together',
    'cluster tube1.fcs --out found --truncate FSC-H=100: --censor CD4=0:1023',
  )
    .requiredOption('--out <DIR>', 'the folder for clusters.csv, summary.csv and model.json')
    .addOption(methodOption('cluster'))
    .option(
      '--k <N>',
      'this many components, each a cluster (default: found, and merged by their valleys; for a split, 2)',
      count,
    )
    .option('--clusters <N>', 'merge the components into this many clusters', count)
    .addOption(channelsOption())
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
  addAnalysisOptions(addMatchingOption(command)).action(guarded(cluster));
}
