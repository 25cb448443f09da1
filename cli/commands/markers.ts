import type { Command } from 'commander';
import { DEFAULTS, UsageError } from '../../core/index.ts';
import { learningOf, operateOn } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  channelsOption,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { columns, print, say } from '../terminal.ts';

interface Flags extends LearningFlags {
  population?: string;
  classes?: string;
  class?: string;
  out: string;
}

async function markers(inputs: string[], flags: Flags): Promise<void> {
  const { population, classes, out } = flags;
  if ((population === undefined) === (classes === undefined))
    throw new UsageError('give either --population or --classes.');
  if (flags.class !== undefined && classes === undefined) throw new UsageError('--class needs --classes.');
  const report = await operateOn('markers', inputs, flags, {
    ...learningOf(flags),
    population,
    classes,
    class: flags.class,
  });
  const kept = report.markers
    .filter(({ frequency }) => frequency > 0)
    .map(({ name, level, frequency }) => [name, level, `${Math.round(100 * frequency)}%`]);
  print(...report.summary, ...columns([['Marker', 'Level', 'Chosen in'], ...kept], 2));
  say(`Wrote markers.csv, accuracy.csv, plots.csv in ${out}.`);
}

export function addMarkers(program: Command): void {
  const command = addCommand(
    program,
    'markers <INPUT...>',
    'Find the markers that set a population, or a class of samples, apart',
    'markers tubes/ --gates gates.xml --population "NK cells" --out markers',
  )
    .option('--population <NAME>', 'by name or path: in --gates, or in the labels beside each file')
    .option('--classes <C>', 'a table with the columns sample and class')
    .option('--class <NAME>', 'the class to set against the others (default: the smaller of two)')
    .option('--gates <G>', 'Gating-ML, a FlowJo workspace or a session')
    .requiredOption('--out <DIR>', 'the folder for markers.csv, accuracy.csv and plots.csv')
    .option(
      '--method <ID>',
      `one of "sluice methods", with any parameters as ID:name=value (default: ${DEFAULTS.methods.markers}, and ${DEFAULTS.classMarkerMethod} for classes)`,
    )
    .addOption(channelsOption('choose among'))
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(markers);
}
