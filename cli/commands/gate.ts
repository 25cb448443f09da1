import { join } from 'node:path';
import type { Command } from 'commander';
import { gateWith, loadModel } from '../../core/analysis/autogate/learner.ts';
import { parseStatistic } from '../../core/cytometry/statistics.ts';
import { UsageError } from '../../core/errors.ts';
import { type Batch, gateBatch } from '../../core/jobs/gate-batch.ts';
import { loadGates } from '../../core/jobs/load-gates.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  type ReadingFlags,
  seedOption,
} from '../options.ts';
import { fail, progress, say, warn } from '../terminal.ts';

interface Flags extends ReadingFlags {
  gates?: string;
  model?: string;
  out: string;
  events?: boolean;
  statistics?: string[];
  matchDetectors?: boolean;
}

function gatingOf(flags: Flags): Pick<Batch, 'gate' | 'learned' | 'load'> {
  if ((flags.gates === undefined) === (flags.model === undefined))
    throw new UsageError('give either --gates or --model.');
  const load = loadOptionsOf(flags);
  if (flags.gates !== undefined) {
    return { learned: false, load, gate: loadGates(flags.gates, load.compensation, warn) };
  }
  const model = loadModel(flags.model!);
  return {
    learned: true,
    load: { ...load, compensation: load.compensation ?? model.compensation },
    gate: (sample, _, note) => gateWith(model, sample, matchingOf(flags), note),
  };
}

function gate(inputs: string[], flags: Flags): void {
  const { out, events } = flags;
  const { samples, rows, failures } = gateBatch({
    inputs,
    out,
    events,
    statistics: flags.statistics?.map(parseStatistic),
    ...gatingOf(flags),
    warn,
    onFile: (name, number, total) => progress(`[${number}/${total}] ${name}`),
    onFailure: ({ message }) => fail(message),
  });
  if (samples === 0) return;
  const doubtful = rows.filter(({ review }) => review?.reasons.length).length;
  const notes = [
    doubtful > 0 && ` To review: ${counted(doubtful, 'gate')}.`,
    failures.length > 0 && ` Failed: ${counted(failures.length, 'input')}.`,
  ];
  say(
    `Gated ${counted(samples, 'sample')} into ${join(out, 'statistics.csv')}.${notes.filter(Boolean).join('')}`,
  );
}

export function addGate(program: Command): void {
  const command = addCommand(
    program,
    'gate <INPUT...>',
    'Gate files and folders, and write their statistics',
    'gate today/ --model model.json --out results',
  )
    .option('--gates <G>', 'gates to apply as they are: Gating-ML, a FlowJo workspace or a session')
    .option('--model <M>', 'a model from "sluice train", to fit to each sample')
    .requiredOption('--out <DIR>', 'the folder for statistics.csv')
    .option('--events', "also write each event's populations")
    .option(
      '--statistics <S,...>',
      'more columns, for each channel: median, mean, geomean, sd, cv, p95',
      commaList,
    )
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(gate);
}
