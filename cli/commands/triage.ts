import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { about, InputError, UsageError } from '../../core/errors.ts';
import { readClasses } from '../../core/formats/tables/classes.ts';
import { membersInFiles } from '../../core/jobs/cohort-members.ts';
import { chooseAmong, TRIAGE_METHODS } from '../../core/learn/registry.ts';
import { orderedClasses } from '../../core/operations/triage/classes.ts';
import { describeCohort } from '../../core/operations/triage/describe-cohort.ts';
import { USUAL_CLUSTERS } from '../../core/operations/triage/frame.ts';
import { triage, type Triage } from '../../core/operations/triage/score-samples.ts';
import {
  driverTable,
  heldOutTable,
  NO_DIAGNOSIS,
  performanceFigures,
  performanceTable,
  testInWords,
  worklistTable,
} from '../../core/operations/triage/tables.ts';
import { FEATURE_SETS, type FeatureSet } from '../../core/session/triage-record.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  methodOption,
  seedOption,
  wholeNumber,
  type LearningFlags,
} from '../options.ts';
import { prepareTables } from '../tables.ts';
import { columns, fail, print, say, stageProgress, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  classes: string;
  out: string;
  method: string;
  order?: string[];
  features: FeatureSet;
  clusters?: number;
}

const TABLES = {
  'drivers.csv': driverTable,
  'held-out.csv': heldOutTable,
  'performance.csv': performanceTable,
  'triage.csv': worklistTable,
};

function summarise(result: Triage, { order, out }: Flags): void {
  const { classes, bounds, cautions, samples } = result;
  const figures = performanceFigures(result).map(({ title, value, interval }) => [title, value, interval]);
  print(
    `From the most severe: ${classes.join(', ')}. A score of 1 is surely ${classes[0]}, and 0 surely ${classes.at(-1)}.`,
    testInWords(result),
    ...columns([['', '', '95% interval'], ...figures]),
    ...bounds,
    NO_DIAGNOSIS,
  );
  if (!order) warn(`${classes[0]} was taken as the most severe class. Set the order with --order.`);
  cautions.forEach((caution) => warn(caution));
  for (const sample of samples) for (const caution of sample.cautions) warn(`${sample.name}: ${caution}.`);
  const scored = samples.filter(({ known }) => known === null).length;
  say(`Scored ${counted(scored, 'sample')} without a class, in ${join(out, 'triage.csv')}.`);
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  const { classes, gates, out } = flags;
  chooseAmong(TRIAGE_METHODS, flags.method);
  if (gates !== undefined && flags.clusters !== undefined)
    throw new UsageError('give either --gates or --clusters.');
  const writeTables = prepareTables<Triage>(out, TABLES, [classes, gates, flags.compensation, ...inputs]);

  const members = membersInFiles(inputs, gates, loadOptionsOf(flags), warn, ({ message }) => fail(message));
  if (members.length === 0) throw new InputError('there is no sample to triage.');
  const names = members.map(({ name }) => name);
  const known = await readClasses(classes, names, warn);
  about(classes, () => orderedClasses(known, flags.order));
  const table = describeCohort(members, {
    ...flags,
    matching: matchingOf(flags),
    warn,
    report: stageProgress,
  });
  for (const { message } of table.failures) fail(message);
  const result = triage(table, known, { ...flags, report: stageProgress });
  writeTables(result);
  summarise(result, flags);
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
    .addOption(methodOption(TRIAGE_METHODS))
    .option('--gates <G>', 'the populations: Gating-ML, a FlowJo workspace or a session')
    .option(
      '--clusters <N>',
      `without gates, how many populations to find (default: ${USUAL_CLUSTERS})`,
      wholeNumber(2, 100),
    )
    .addOption(
      new Option('--features <SET>', 'how marker levels become features')
        .choices(FEATURE_SETS)
        .default(FEATURE_SETS[0]),
    )
    .option('--channels <A,B>', 'the channels to use (default: all but time and bookkeeping)', commaList)
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(run);
}
