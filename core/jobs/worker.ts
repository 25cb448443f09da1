// The other end of `inWorker`. It does one task, and ends.
import { parentPort, workerData } from 'node:worker_threads';
import { InputError, UsageError } from '../errors.ts';
import { type Task, type TaskMessage, TASKS } from './tasks.ts';

const post = (message: TaskMessage): void => parentPort!.postMessage(message);
const { name, input } = workerData as { name: keyof typeof TASKS; input: unknown };

try {
  const output = (TASKS[name] as Task)(input as never, {
    warn: (warning) => post({ warning }),
    report: (stage, done = 0, total = 0) => post({ progress: [stage, done, total] }),
  });
  post({ output });
} catch (error) {
  // An error loses its class on the way to another thread, and any other than these is a bug.
  if (!(error instanceof InputError || error instanceof UsageError)) throw error;
  post({ refusal: error.message });
}
