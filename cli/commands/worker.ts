import { availableParallelism, constants } from 'node:os';
import { Option, type Command } from 'commander';
import { serveQueue } from '../../core/index.ts';
import { onStopRequest } from '../browser-mode/signals.ts';
import { addCommand, wholeNumber } from '../options.ts';
import { progress, say, warn } from '../terminal.ts';

interface Flags {
  queue: string;
  jobs?: number;
  lease: number;
}

export function jobsOption(): Option {
  return new Option('--jobs <N>', 'how many files to work on at once (default: one for each core)').argParser(
    wholeNumber(1, 1024),
  );
}

/** Aborts at the first Ctrl+C. A second one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  onStopRequest((signal) =>
    controller.signal.aborted ? process.exit(128 + constants.signals[signal]) : controller.abort(),
  );
  return controller.signal;
}

async function work({ queue, jobs = availableParallelism(), lease }: Flags): Promise<void> {
  const onReady = (address: string): void => say(`Taking work from ${address}. Ctrl+C stops.`);
  await serveQueue(queue, { jobs, lease: 1000 * lease, warn, onReady, onTask: progress }, stopSignal());
  // A connection that is still waiting for Redis would keep the process alive.
  process.exit();
}

export function addWorker(program: Command): void {
  addCommand(
    program,
    'worker',
    'Take the work of "gate --queue" from Redis',
    'worker --queue redis://:password@lab-server',
  )
    .requiredOption('--queue <URL>', 'the Redis server')
    .addOption(jobsOption())
    .option(
      '--lease <S>',
      'the seconds of silence after which its tasks go to another worker',
      wholeNumber(1, 3600),
      30,
    )
    .action(work);
}
