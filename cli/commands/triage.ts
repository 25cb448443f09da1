import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { DEFAULTS, UsageError, type InputOf } from '../../core/index.ts';
import { learningOf, operateOn } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  channelsOption,
  commaList,
  methodOption,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { columns, counted, print, say, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  classes: string;
  out: string;
  method: string;
  order?: string[];
  features: InputOf<'triage'>['features'];
  clusters?: number;
}

async function triage(inputs: string[], flags: Flags): Promise<void> {
  const { order, features, clusters, out } = flags;
  if (flags.gates !== undefined && clusters !== undefined)
    throw new UsageError('give either --gates or --clusters.');
  const input = { ...learningOf(flags), classes: flags.classes, order, features, clusters };
  const { classes, summary, figures, cautions, samples } = await operateOn('triage', inputs, flags, input);
  const rows = figures.map(({ title, value, interval }) => [title, value, interval]);
  print(...summary.before, ...columns([['', '', '95% interval'], ...rows]), ...summary.after);
  if (!order) warn(`${classes[0]} was taken as the most severe class. Set the order with --order.`);
  cautions.forEach((caution) => warn(caution));
  for (const sample of samples) for (const caution of sample.cautions) warn(`${sample.name}: ${caution}.`);
  const scored = samples.filter(({ known }) => known === null).length;
  say(`Scored ${counted(scored, 'sample')} without a class, in ${join(out, 'triage.csv')}.`);
}

export function addTriage(program: Command): void {
  const command = addCommand(
    program,
    'triage <INPUT...>',
    'Order samples for review, by learning from those with a known class',
    'triage tubes/ --classes known.csv --order urgent,review,normal --out triage',
  )
    .requiredOption('--classes <C>', 'a table with the columns sample and class')
    .requiredOption('--out <DIR>', 'the folder for triage.csv, drivers.csv, held-out.csv and performance.csv')
    .option('--order <A,B>', 'the classes, from the most severe (default: proposed, and printed)', commaList)
    .addOption(methodOption('triage'))
    .option('--gates <G>', 'the populations: Gating-ML, a FlowJo workspace or a session')
    .option(
      '--clusters <N>',
      `without gates, how many populations to find (default: ${DEFAULTS.triageClusters})`,
      wholeNumber(2, 100),
    )
    .addOption(
      new Option('--features <SET>', 'how marker levels become features')
        .choices(DEFAULTS.featureSets)
        .default(DEFAULTS.featureSets[0]),
    )
    .addOption(channelsOption())
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(triage);
}
