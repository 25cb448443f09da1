import { Option, type Command } from 'commander';
import { UsageError } from '../../core/index.ts';
import { cohortOf, learningOf, operate, operateOn, guarded } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  methodOption,
  rangeList,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { counted, say } from '../terminal.ts';

interface Flags extends LearningFlags {
  out: string;
  method: string;
  cellTypes?: string | false;
  peaks?: ReturnType<typeof rangeList>;
  align?: boolean;
  by?: string;
  pattern?: string;
}

async function merge(inputs: string[], flags: Flags): Promise<void> {
  const { out, align, cellTypes, peaks = [], by, pattern } = flags;
  if (peaks.some(([, levels]) => levels.includes(null)))
    throw new UsageError('--peaks needs both levels, as in CD4=200:700.');
  const isOne = /\.fcs$/i.test(out);
  if (isOne ? (by ?? pattern) !== undefined : /\.(csv|tsv|txt|lmd|gz|xlsx)$/i.test(out))
    throw new UsageError('--out must be X.fcs for one specimen, or a folder for several.');
  const input = {
    ...learningOf(flags),
    ...(cellTypes === false ? { cellTypes: null } : { cellTypesFile: cellTypes }),
    align,
    peaks: peaks as [string, [number, number]][],
  };
  const merged = isOne
    ? [await operate('merge', await cohortOf(inputs, flags), { ...input, to: out })]
    : (await operateOn('mergeSpecimens', inputs, flags, { ...input, by, pattern })).specimens;
  for (const { path, events, account } of merged) {
    account.forEach((line) => say(line));
    say(`Merged ${counted(events, 'event')} into ${path}. Channels named "(imputed)" hold estimates.`);
  }
}

export function addMerge(program: Command): void {
  const command = addCommand(
    program,
    'merge <TUBE...>',
    "Merge a specimen's tubes, so that every event has every marker",
    'merge tube1.fcs tube2.fcs --out merged.fcs --cell-types types.csv',
  )
    .requiredOption('--out <X>', 'X.fcs, or a folder to merge specimen by specimen')
    .addOption(methodOption('merge'))
    .option(
      '--cell-types <T>',
      'a row for each type, and +, - or nothing for each marker (default: a built-in table)',
    )
    .option('--no-cell-types', 'start from the shared channels alone')
    .option(
      '--peaks <A=neg:pos>',
      "where a marker's negative and positive cells lie (default: found)",
      rangeList,
    )
    .option('--align', 'match events as if no tube were shifted')
    .addOption(new Option('--by <KEYWORD>', 'the keyword that names the specimen').conflicts('pattern'))
    .option('--pattern <P>', 'where the file name has the specimen, as in "{specimen}_tube*"')
    .option('--match-detectors', 'take a detector without a marker to hold the same in every tube')
    .addOption(seedOption());
  addAnalysisOptions(command).action(guarded(merge));
}
