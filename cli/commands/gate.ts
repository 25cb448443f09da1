import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { planOf, type Gating } from '../../core/batch/plan.ts';
import { onQueue, queueAddress, requireQueue } from '../../core/batch/queue.ts';
import { loadRecipe } from '../../core/batch/recipe.ts';
import { Batch, type BatchResult } from '../../core/batch/run-batch.ts';
import { watch } from '../../core/batch/watch.ts';
import { parseStatistic } from '../../core/cytometry/statistics.ts';
import { UsageError } from '../../core/errors.ts';
import { findSamples } from '../../core/formats/find-samples.ts';
import { loadModel } from '../../core/gating/models/model.ts';
import { readGates } from '../../core/jobs/load-gates.ts';
import type { Progress } from '../../core/jobs/progress.ts';
import { counted } from '../../core/words.ts';
import {
  addAnalysisOptions,
  addCommand,
  addMatchingOption,
  commaList,
  loadOptionsOf,
  matchingOf,
  seedOption,
  wholeNumber,
  type ReadingFlags,
} from '../options.ts';
import { EXIT, fail, progress, say, warn } from '../terminal.ts';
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

function gatingOf(flags: Flags): Gating {
  const { gates, model, recipe } = flags;
  if ([gates, model, recipe].filter((given) => given !== undefined).length !== 1)
    throw new UsageError('give either --gates or --model, or else --recipe.');
  if (gates !== undefined) return { gates: readGates(gates, warn) };
  if (model !== undefined) return { model: loadModel(model), matching: matchingOf(flags) };
  if (flags.matchDetectors)
    throw new UsageError('a recipe is for one panel, so it takes no --match-detectors.');
  return { recipe: loadRecipe(recipe!) };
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
  const { out, events } = flags;
  if (flags.watch && flags.recover)
    throw new UsageError(
      '--recover would count a file that is still being written, so it cannot go with --watch.',
    );
  const address = flags.queue === undefined ? undefined : queueAddress(flags.queue);
  const statistics = flags.statistics?.map(parseStatistic);
  const gating = gatingOf(flags);
  const plan = planOf(gating, { load: loadOptionsOf(flags), statistics, events });
  if (address) await requireQueue(address);
  // Left to itself, V8 would give a long run 100 MB more for short-lived objects, and be no faster.
  setFlagsFromString('--semi-space-growth-factor=1');
  const batch = new Batch({
    out,
    plan,
    report: flags.report || ('recipe' in gating && gating.recipe.report),
    jobs: flags.jobs ?? flags.threads,
    runner: address && onQueue(address, warn),
    mayBlock: !flags.watch,
    warn,
    onFailure: ({ message }) => fail(message),
    onTask: (doing, done, total, left) => progress(`[${done}/${total}] ${doing}${left && `, ${left}`}`),
  });
  // Any other run may simply be killed. These have a summary to stand by, or tasks to take back.
  const signal = flags.watch || address ? stopSignal() : new AbortController().signal;
  const steps: Progress = { signal, report: (label, done, total) => progress(`[${done}/${total}] ${label}`) };
  try {
    if (!flags.watch) return summarise(out, await batch.run(findSamples(inputs), steps));
    say('Watching for files. Ctrl+C stops.');
    await watch(batch, inputs, 1000 * flags.settle, steps, (result) => summarise(out, result));
  } catch (error) {
    if (!signal.aborted) throw error;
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
      'more columns, for each channel: median, mean, geomean, sd, cv, p95',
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
  addAnalysisOptions(addMatchingOption(command)).action(gate);
}
