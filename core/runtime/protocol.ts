// What the pool and its threads say to one another. A thread does one task at a time.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parentPort } from 'node:worker_threads';
import { namingItsFile, SluiceError, UsageError, type ProgressReporter } from '../errors.ts';
import { drafts } from '../formats/write-file.ts';

/** A task goes by its function's name. Its input and output are plain data, and shared events are not copied. */
export type WorkerTask<Input = never, Output = unknown> = (
  input: Input,
  reporter: ProgressReporter,
) => Output;

export interface Order {
  task: string;
  input: unknown;
  /** The size of the files that the task reads. */
  bytes: number;
}

/** An error loses its class on the way to another thread, so `refusal` names it. A bug ends the thread. */
export type Message =
  | { progress: Parameters<ProgressReporter['report']> }
  | { warning: string }
  | { draft: string }
  | { output: unknown }
  | { refusal: 'input' | 'usage'; message: string };

/** Events lie in shared memory, which V8 does not count when it decides whether to collect. */
const COLLECT_AFTER = { bytes: 32e6, milliseconds: 1000 };

/** Makes this thread do the pool's orders. */
export function serveTasks(tasks: readonly WorkerTask[]): void {
  const post = (message: Message): void => parentPort!.postMessage(message);
  const reporter: ProgressReporter = {
    report: (...progress) => post({ progress }),
    warn: (warning) => post({ warning }),
  };
  drafts.onStart = (draft) => post({ draft });
  setFlagsFromString('--expose-gc');
  const collect: () => void = runInNewContext('gc');
  let uncollected = 0;

  async function answer({ task, input }: Order): Promise<Message> {
    try {
      return { output: await tasks.find(({ name }) => name === task)!(input as never, reporter) };
    } catch (thrown) {
      const error = namingItsFile(thrown);
      if (!(error instanceof SluiceError)) throw error;
      return { refusal: error instanceof UsageError ? 'usage' : 'input', message: error.message };
    }
  }

  parentPort!.on('message', async (order: Order) => {
    const start = performance.now();
    post(await answer(order));
    uncollected += order.bytes;
    if (uncollected < COLLECT_AFTER.bytes && performance.now() - start < COLLECT_AFTER.milliseconds) return;
    uncollected = 0;
    setImmediate(collect);
  });
}
