// Resumable batches, on this machine or on several.
import { planOf } from '../batch/plan.ts';
import { onQueue, queueAddress, requireQueue, workOnQueue } from '../batch/queue.ts';
import { Batch, type BatchOptions, type BatchResult } from '../batch/run-batch.ts';
import type { Listener } from '../batch/stages.ts';
import type { WorkerOptions } from '../batch/task.ts';
import { watch } from '../batch/watch.ts';
import { parseStatistic } from '../cytometry/statistic-kinds.ts';
import { findSamples } from '../formats/find-samples.ts';
import type { Progress } from '../runtime/progress.ts';
import { requireSqlite } from '../session/sqlite.ts';
import { sourceOf, type Gates } from './gates.ts';
import { loadOptionsOf, type ReadOptions } from './samples.ts';

export interface RunBatchOptions
  extends ReadOptions, Pick<BatchOptions, 'out' | 'report' | 'jobs' | 'reword' | keyof Listener> {
  gates: Gates;
  /** More columns for each channel, such as "median" or "p95". */
  statistics?: readonly string[];
  /** Also writes each event's populations. */
  events?: boolean;
  /** The URL of a Redis server, through which workers on other machines get the tasks. */
  queue?: string;
  /** Runs again whenever the inputs change, until the signal aborts. A file counts once it has stayed the same for a while. */
  watch?: { settleSeconds: number; onRun(result: BatchResult): void };
  signal?: AbortSignal;
}

/** Gates files and folders into `out`. It skips what an earlier run has done, and one bad file stops no other. */
export async function runBatch(inputs: readonly string[], options: RunBatchOptions): Promise<BatchResult> {
  requireSqlite();
  const { events, warn = () => {}, onTask, signal = new AbortController().signal } = options;
  const gates = sourceOf(options.gates);
  const address = options.queue === undefined ? undefined : queueAddress(options.queue);
  const plan = planOf(gates, {
    load: loadOptionsOf(options),
    statistics: options.statistics?.map(parseStatistic),
    events,
  });
  if (address) await requireQueue(address);
  const batch = new Batch({
    ...options,
    plan,
    report: options.report || (gates.kind === 'recipe' && gates.recipe.report),
    runner: address && onQueue(address, warn),
    mayBlock: !options.watch,
  });
  const progress: Progress = {
    signal,
    warn,
    report: (stage, done = 0, total = 0) => onTask?.(stage, done, total, ''),
  };
  try {
    if (options.watch)
      return await watch(batch, inputs, 1000 * options.watch.settleSeconds, progress, options.watch.onRun);
    return await batch.run(findSamples(inputs), progress);
  } finally {
    batch.close();
  }
}

/** Takes batches' tasks from a Redis server until the signal aborts. `onReady` gets its address without any password. */
export async function serveQueue(
  url: string,
  options: Omit<WorkerOptions, 'onReady'> & { onReady(address: string): void },
  signal: AbortSignal,
): Promise<void> {
  const address = queueAddress(url);
  await requireQueue(address);
  await workOnQueue(address, { ...options, onReady: () => options.onReady(address.shown) }, signal);
}
