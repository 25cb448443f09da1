// The threads on which everything slow is done.
import { rm } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { InputError, UsageError } from '../errors.ts';
import { memoryLimit } from '../memory-limit.ts';
import type { Progress } from './progress.ts';
import type { Message, Order, WorkerTask } from './protocol.ts';

const ENTRY = new URL(import.meta.url.endsWith('.ts') ? '../worker.ts' : 'worker.js', import.meta.url);

/** A task takes some times its files' size, and the tasks together may take half of the memory. */
const BUDGET = memoryLimit() / 2 / 6;

const IDLE_MS = 30_000;

export interface TaskOptions extends Partial<Progress> {
  /** The size of the files that the task reads. Large ones wait for one another, and one that is too large runs alone. */
  bytes?: number;
  /** The task waits while this many are running. The default leaves room to read a sample beside a job on every core. */
  threads?: number;
  /** Runs the task on the one thread that never ends, for the sake of what that thread keeps in memory. */
  isResident?: boolean;
}

/** Threads start as they are needed. A cancellation ends its task's thread, and does not wait for that. */
export class Pool {
  /** Each with the timer that ends it. */
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  readonly #waiting = new Set<{ bytes: number; threads: number; admit(): void }>();
  readonly #budget: number;
  #running = 0;
  #bytes = 0;
  #resident: Worker | null = null;
  #residentTurn: Promise<unknown> = Promise.resolve();

  constructor(budget = BUDGET) {
    this.#budget = budget;
  }

  async run<Input, Output>(
    task: WorkerTask<Input, Output>,
    input: Input,
    options: TaskOptions = {},
  ): Promise<Awaited<Output>> {
    const { bytes = 0, threads = availableParallelism() + 1, signal, isResident } = options;
    const order = { task: task.name, input, bytes };
    signal?.throwIfAborted();
    if (isResident) {
      const answer = this.#residentTurn.then(() =>
        this.#ask((this.#resident ??= this.#start()), order, options),
      );
      this.#residentTurn = answer.catch(() => {});
      return (await answer) as Awaited<Output>;
    }
    await this.#admitted(bytes, threads, signal);
    try {
      return (await this.#ask(this.#take(), order, options)) as Awaited<Output>;
    } finally {
      this.#running--;
      this.#bytes -= bytes;
      this.#admit();
    }
  }

  /** Starts the resident thread and one more, so that the first tasks need not wait for them. */
  warmUp(): void {
    if (!this.#resident) this.#release((this.#resident = this.#start()));
    if (this.#idle.size === 0) this.#release(this.#start());
  }

  #admitted(bytes: number, threads: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#waiting.delete(place);
        reject(signal!.reason);
      };
      const place = {
        bytes,
        threads,
        admit() {
          signal?.removeEventListener('abort', leave);
          resolve();
        },
      };
      signal?.addEventListener('abort', leave);
      this.#waiting.add(place);
      this.#admit();
    });
  }

  /** Tasks that read files go in their order, so that small files never keep a large one waiting. */
  #admit(): void {
    let isMemoryFull = false;
    for (const place of this.#waiting) {
      isMemoryFull ||= this.#bytes > 0 && place.bytes > 0 && this.#bytes + place.bytes > this.#budget;
      if (this.#running >= place.threads || (isMemoryFull && place.bytes > 0)) continue;
      this.#waiting.delete(place);
      this.#running++;
      this.#bytes += place.bytes;
      place.admit();
    }
  }

  #start(): Worker {
    // A thread inherits the options of `node -e`, and one of them would keep it from loading a file.
    const execArgv = process.execArgv.some((option) => option.startsWith('--input-type')) ? [] : undefined;
    // A small nursery keeps a thread's memory level, however many tasks it does.
    const thread = new Worker(ENTRY, { execArgv, resourceLimits: { maxYoungGenerationSizeMb: 8 } });
    const forget = (): void => this.#forget(thread);
    return thread.on('error', forget).on('exit', forget);
  }

  #take(): Worker {
    const [thread = this.#start()] = this.#idle.keys();
    this.#forget(thread);
    return thread;
  }

  #forget(thread: Worker): void {
    clearTimeout(this.#idle.get(thread));
    this.#idle.delete(thread);
    if (thread === this.#resident) this.#resident = null;
  }

  #end(thread: Worker): void {
    this.#forget(thread);
    void thread.terminate();
  }

  /** A thread without work does not keep the process alive. */
  #release(thread: Worker): void {
    thread.unref();
    if (thread !== this.#resident)
      this.#idle.set(thread, setTimeout(() => this.#end(thread), IDLE_MS).unref());
  }

  #ask(thread: Worker, order: Order, { signal, report, warn }: TaskOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const stopListening = (): void => {
        thread.off('message', onMessage).off('error', fail).off('exit', onExit);
        signal?.removeEventListener('abort', onAbort);
      };
      const drafts: string[] = [];
      const noteDraft = (message: Message): unknown => 'draft' in message && drafts.push(message.draft);
      const fail = (error: unknown): void => {
        stopListening();
        thread.on('message', noteDraft).once('exit', () => drafts.forEach((draft) => rm(draft, () => {})));
        this.#end(thread);
        reject(error);
      };
      const onAbort = (): void => fail(signal!.reason);
      const onExit = (code: number): void => fail(new Error(`exit code ${code}`));
      const onMessage = (message: Message): void => {
        if ('progress' in message) return report?.(...message.progress);
        if ('draft' in message) return void noteDraft(message);
        if ('warning' in message) return warn?.(message.warning);
        stopListening();
        this.#release(thread);
        if ('output' in message) resolve(message.output);
        else reject(new (message.refusal === 'usage' ? UsageError : InputError)(message.message));
      };
      signal?.addEventListener('abort', onAbort);
      thread.on('message', onMessage).on('error', fail).on('exit', onExit).ref();
      try {
        signal?.throwIfAborted();
        thread.postMessage(order);
      } catch (error) {
        fail(error);
      }
    });
  }
}

/** The app, the library and batches share it. Its tasks are those that core/worker.ts lists. */
export const pool = new Pool();
