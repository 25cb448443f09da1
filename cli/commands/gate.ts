import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import {
  DEFAULTS,
  readGates,
  readModel,
  readRecipe,
  runBatch,
  UsageError,
  type BatchResult,
  type Gates,
} from '../../core/index.ts';
import { learningOf, guarded } from '../operate.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  seedOption,
  wholeNumber,
  type ReadingFlags,
} from '../options.ts';
import { counted, EXIT, fail, progress, say, warn, withFlags } from '../terminal.ts';
import { jobsOption, stopSignal } from './worker.ts';

/** As a shell has it for Ctrl+C. */
const INTERRUPTED = 130;

interface Flags extends ReadingFlags {
  gates?: string;
  model?: string;
  recipe?: string;
  out: string;
  events?: boolean;
  statistics?: string[];
  matchDetectors?: boolean;
  report?: boolean;
  jobs?: number;
  threads?: number;
  watch?: boolean;
  settle: number;
  queue?: string;
}

async function gatesOf(flags: Flags): Promise<Gates> {
  const { gates, model, recipe } = flags;
  if ([gates, model, recipe].filter((given) => given !== undefined).length !== 1)
    throw new UsageError('give either --gates or --model, or else --recipe.');
  if (gates !== undefined) return readGates(gates, { warn });
  if (model !== undefined)
    return { kind: 'model', model: await readModel(model), matching: learningOf(flags).matching! };
  if (flags.matchDetectors)
    throw new UsageError('a recipe is for one panel, so it takes no --match-detectors.');
  return readRecipe(recipe!);
}

function summarise(
  out: string,
  { samples, reused, doubtful, failures, session, sessionIsBehind }: BatchResult,
): void {
  // While a folder is watched, a file that failed may be whole by now.
  process.exitCode = failures.length > 0 ? EXIT.failed : 0;
  if (sessionIsBehind)
    warn(`${session} is open elsewhere, so it lacks these results. Close it, and the next run adds them.`);
  if (samples === 0) return;
  const notes = [
    reused > 0 && ` Done earlier: ${counted(reused, 'file')}.`,
    doubtful > 0 && ` To review: ${counted(doubtful, 'gate')}.`,
    failures.length > 0 && ` Failed: ${counted(failures.length, 'input')}.`,
  ];
  say(
    `Gated ${counted(samples, 'sample')} into ${join(out, 'statistics.csv')}.${notes.filter(Boolean).join('')}`,
  );
}

async function gate(inputs: string[], flags: Flags): Promise<void> {
  const { out } = flags;
  if (flags.watch && flags.recover)
    throw new UsageError(
      '--recover would count a file that is still being written, so it cannot go with --watch.',
    );
  const gates = await gatesOf(flags);
  // Left to itself, V8 would give a long run 100 MB more for short-lived objects, and be no faster.
  setFlagsFromString('--semi-space-growth-factor=1');
  // Any other run may simply be killed. These have a summary to stand by, or tasks to take back.
  const signal = flags.watch || flags.queue !== undefined ? stopSignal() : undefined;
  const onRun = (result: BatchResult): void => summarise(out, result);
  if (flags.watch) say('Watching for files. Ctrl+C stops.');
  try {
    const result = await runBatch(inputs, {
      ...flags,
      gates,
      jobs: flags.jobs ?? flags.threads,
      watch: flags.watch ? { settleSeconds: flags.settle, onRun } : undefined,
      signal,
      warn,
      reword: withFlags,
      onFailure: ({ message }) => fail(message),
      onTask: (doing, done, total, left) => progress(`[${done}/${total}] ${doing}${left && `, ${left}`}`),
    });
    onRun(result);
  } catch (error) {
    if (!signal?.aborted) throw error;
    say('Stopped. The same command goes on from here.');
    process.exit(flags.watch ? process.exitCode : INTERRUPTED);
  }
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
    .option('--recipe <R>', 'a recipe saved from the app')
    .requiredOption('--out <DIR>', 'the folder for statistics.csv and results.sluice')
    .option('--events', "also write each event's populations")
    .option(
      '--statistics <S,...>',
      `more columns, for each channel: ${DEFAULTS.statistics.join(', ')}, p95`,
      commaList,
    )
    .option('--report', 'also write a PDF for each case, and a summary')
    .addOption(jobsOption())
    .option('--watch', 'keep running, and take up files as they arrive or change')
    .option(
      '--settle <S>',
      'with --watch, the seconds for which a file must stay the same',
      wholeNumber(1, 86_400),
      10,
    )
    .option('--queue <URL>', 'hand the work to "sluice worker" on other machines, through this Redis server')
    .addOption(seedOption());
  addAnalysisOptions(addMatchingOption(command)).action(guarded(gate));
}
