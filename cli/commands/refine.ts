import type { Command } from 'commander';
import { learningOf, operateOn } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  channelsOption,
  methodOption,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { columns, counted, grouped, print, say } from '../terminal.ts';

interface Flags extends LearningFlags {
  labels?: string;
  links?: string;
  out: string;
  method: string;
}

async function refine(path: string, flags: Flags): Promise<void> {
  const { labels, links } = flags;
  const { events, counts, file } = await operateOn('refine', [path], flags, {
    ...learningOf(flags),
    labels,
    links,
  });
  const rows = counts.map(({ name, count }) => [
    name,
    grouped(count),
    `${((100 * count) / events).toFixed(2)}%`,
  ]);
  say(`Labelled ${counted(events, 'event')} into ${file}.`);
  print(...columns([['Population', 'Events', 'Share'], ...rows], 1));
}

export function addRefine(program: Command): void {
  const command = addCommand(
    program,
    'refine <FILE>',
    'Gate by example: label every event from a few that are marked',
    'refine tube1.fcs --labels marks.csv --out refined',
  )
    .option(
      '--labels <L.csv>',
      `a column "population" that is mostly empty, with "ungated" for outside (default: <sample>.labels.csv[.gz] beside it)`,
    )
    .option('--links <K.csv>', 'pairs of events that are the same or different, as first,second,link')
    .requiredOption('--out <DIR>', 'the folder for <sample>.labels.csv and model.json')
    .addOption(methodOption('refine'))
    .addOption(channelsOption())
    .addOption(seedOption());
  addAnalysisOptions(command).action(refine);
}
