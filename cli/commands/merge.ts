import { Option, type Command } from 'commander';
import type { Interval } from '../../core/cytometry/dimension.ts';
import { UsageError } from '../../core/errors.ts';
import { readCellTypes } from '../../core/formats/tables/cell-types.ts';
import { mergeEach, mergeInto, type MergeJob } from '../../core/jobs/merge-files.ts';
import { chooseAmong, MERGE_METHODS } from '../../core/learn/registry.ts';
import type { Peaks } from '../../core/operations/merge/peaks.ts';
import { byKeyword, byPattern } from '../../core/operations/merge/specimens.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  loadOptionsOf,
  matchingOf,
  methodOption,
  rangeList,
  refuseToOverwrite,
  seedOption,
  type LearningFlags,
} from '../options.ts';
import { fail, say, warn } from '../terminal.ts';

interface Flags extends LearningFlags {
  out: string;
  method: string;
  cellTypes?: string | false;
  peaks?: [string, Interval][];
  align?: boolean;
  by?: string;
  pattern?: string;
}

async function merge(inputs: string[], flags: Flags): Promise<void> {
  const { out, method, seed, align, cellTypes: table, peaks = [], by, pattern } = flags;
  chooseAmong(MERGE_METHODS, method);
  if (peaks.some(([, levels]) => levels.includes(null)))
    throw new UsageError('--peaks needs both levels, as in CD4=200:700.');
  const rule = by === undefined ? (pattern === undefined ? undefined : byPattern(pattern)) : byKeyword(by);
  const isOne = /\.fcs$/i.test(out);
  if (isOne ? rule : /\.(csv|tsv|txt|lmd|gz|xlsx)$/i.test(out))
    throw new UsageError('--out must be X.fcs for one specimen, or a folder for several.');

  const cellTypes =
    table === undefined ? undefined : table === false ? null : await readCellTypes(table, warn);
  const job: MergeJob = {
    inputs,
    options: {
      method,
      seed,
      align,
      cellTypes,
      peaks: peaks as [string, Peaks][],
      matching: matchingOf(flags),
    },
    load: loadOptionsOf(flags),
    warn,
    guard: refuseToOverwrite,
    onMerged(path, { sample, account }) {
      account.forEach((line) => say(line));
      say(
        `Merged ${counted(sample.events, 'event')} into ${path}. Channels named "(imputed)" hold estimates.`,
      );
    },
  };
  if (isOne) mergeInto(out, job);
  else mergeEach(out, rule, { ...job, onFailure: ({ message }) => fail(message) });
}

export function addMerge(program: Command): void {
  const command = addCommand(
    program,
    'merge <TUBE...>',
    "Merge a specimen's tubes, so that every event has every marker",
    'merge tube1.fcs tube2.fcs --out merged.fcs --cell-types types.csv',
  )
    .requiredOption('--out <X>', 'X.fcs, or a folder to merge specimen by specimen')
    .addOption(methodOption(MERGE_METHODS))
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
  addAnalysisOptions(command).action(merge);
}
