import type { Command } from 'commander';
import { about, UsageError } from '../../core/errors.ts';
import { readClasses } from '../../core/formats/tables/classes.ts';
import { membersInFiles } from '../../core/jobs/cohort-members.ts';
import { loadPopulations } from '../../core/jobs/load-populations.ts';
import type { MarkerMethod } from '../../core/learn/method.ts';
import { chooseAmong, MARKER_METHODS, type MethodChoice } from '../../core/learn/registry.ts';
import { CLASS_METHOD, markersOfMembers, membersOfClass } from '../../core/operations/markers/of-class.ts';
import { markersOfPopulation } from '../../core/operations/markers/of-population.ts';
import type { MarkerOptions, MarkerReport } from '../../core/operations/markers/report.ts';
import {
  accuracyTable,
  markersInWords,
  markerTable,
  plotTable,
} from '../../core/operations/markers/tables.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { prepareTables } from '../tables.ts';
import { columns, fail, print, say, stageProgress, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  population?: string;
  classes?: string;
  class?: string;
  out: string;
  method?: string;
}

const TABLES = { 'markers.csv': markerTable, 'accuracy.csv': accuracyTable, 'plots.csv': plotTable };

function optionsOf(flags: Flags): MarkerOptions {
  return {
    channels: flags.channels,
    seed: flags.seed,
    matching: matchingOf(flags),
    warn,
    report: stageProgress,
  };
}

function ofPopulation(inputs: string[], flags: Flags, choice: MethodChoice<MarkerMethod>): MarkerReport {
  const loaded = loadPopulations(inputs, flags, loadOptionsOf(flags), warn, { mayLack: true });
  const sources = loaded.map(({ sample, within, parent }) => ({ sample, within: within!, parent }));
  const report = markersOfPopulation(sources, choice, optionsOf(flags));
  print(`${flags.population}, against the rest of its parent`);
  return report;
}

async function ofClass(
  inputs: string[],
  flags: Flags,
  choice: MethodChoice<MarkerMethod>,
): Promise<MarkerReport> {
  const all = membersInFiles(inputs, flags.gates, loadOptionsOf(flags), warn, ({ message }) => fail(message));
  if (all.length === 0) throw new UsageError('there is no sample to compare.');
  const names = all.map(({ name }) => name);
  const known = await readClasses(flags.classes!, names, warn);
  const { name, members } = about(flags.classes!, () => membersOfClass(all, known, flags.class));
  const report = markersOfMembers(members, choice, optionsOf(flags), fail);
  print(`${name}, against the other samples with a class`);
  return report;
}

async function markers(inputs: string[], flags: Flags): Promise<void> {
  const { population, classes, out } = flags;
  if ((population === undefined) === (classes === undefined))
    throw new UsageError('give either --population or --classes.');
  if (flags.class !== undefined && classes === undefined) throw new UsageError('--class needs --classes.');
  const choice = chooseAmong(MARKER_METHODS, flags.method ?? (classes && CLASS_METHOD));
  const writeTables = prepareTables<MarkerReport>(out, TABLES, [
    classes,
    flags.gates,
    flags.compensation,
    ...inputs,
  ]);

  const report = await (classes === undefined ? ofPopulation : ofClass)(inputs, flags, choice);
  writeTables(report);
  const kept = report.markers
    .filter(({ frequency }) => frequency > 0)
    .map(({ name, level, frequency }) => [name, level, `${Math.round(100 * frequency)}%`]);
  print(...markersInWords(report), ...columns([['Marker', 'Level', 'Chosen in'], ...kept], 2));
  say(`Wrote ${Object.keys(TABLES).join(', ')} in ${out}.`);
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
      `one of "sluice methods", with any parameters as ID:name=value (default: ${MARKER_METHODS[0].id}, and ${CLASS_METHOD} for classes)`,
    )
    .option(
      '--channels <A,B>',
      'the channels to choose among (default: all but time and bookkeeping)',
      commaList,
    )
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(markers);
}
