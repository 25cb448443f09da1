import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { InputError, type Warn } from '../errors.ts';
import type { Progress } from './progress.ts';
import type { TaskMessage, TASKS } from './tasks.ts';

type Tasks = typeof TASKS;

/** It lies beside this file, in the source and in each bundle. */
const ENTRY = new URL(`worker${extname(import.meta.url)}`, import.meta.url);

/** Does a task on a thread of its own, which a cancellation ends at once. Stored events are shared, not copied. */
export function inWorker<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  { signal, report }: Progress,
  warn: Warn = () => {},
): Promise<ReturnType<Tasks[Name]>> {
  signal.throwIfAborted();
  const worker = new Worker(ENTRY, { workerData: { name, input } });
  const { promise, resolve, reject } = Promise.withResolvers<ReturnType<Tasks[Name]>>();
  const cancel = (): void => reject(signal.reason);
  signal.addEventListener('abort', cancel);
  worker.on('error', reject);
  worker.on('message', (message: TaskMessage) => {
    if ('progress' in message) report(...message.progress);
    else if ('warning' in message) warn(message.warning);
    else if ('refusal' in message) reject(new InputError(message.refusal));
    else resolve(message.output as ReturnType<Tasks[Name]>);
  });
  return promise.finally(() => {
    signal.removeEventListener('abort', cancel);
    return worker.terminate();
  });
}
