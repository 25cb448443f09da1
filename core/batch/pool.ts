import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { range, sum } from 'd3-array';
import { InputError, messageOf } from '../errors.ts';
import { memoryLimit } from '../memory-limit.ts';
import { taskDoer } from './do-task.ts';
import type { Plan } from './plan.ts';
import type { Place, Receipt, Runner, Task } from './task.ts';

/** It lies beside this file, in the source and in each bundle. */
const ENTRY = new URL(`batch-worker${extname(import.meta.url)}`, import.meta.url);
/** A task takes some times its files' size, and the tasks together may take half of the memory. */
const BUDGET = memoryLimit() / 2 / 6;

export interface Order {
  place: Place;
  task: Task;
  bytes: number;
}
/** A refusal is no fault of the task's files, and ends the run. */
export type Answer = Receipt | { refusal: string };

function bytesOf({ inputs }: Task): number {
  return sum(inputs, ({ path }) => {
    try {
      return statSync(path).size;
    } catch {
      // The task itself says what is wrong with it.
      return 0;
    }
  });
}

/** Threads that start as they are needed. Large files wait for one another, and one that is too large runs alone. */
export class Pool {
  readonly #threads = new Set<Worker>();
  readonly #idle = new Set<Worker>();
  readonly #waiting: { bytes: number; admit(): void }[] = [];
  readonly #budget: number;
  #bytes = 0;
  #isClosed = false;

  constructor(budget = BUDGET) {
    this.#budget = budget;
  }

  async do(place: Place, task: Task): Promise<Answer> {
    const bytes = bytesOf(task);
    await new Promise<void>((admit) => {
      this.#waiting.push({ bytes, admit });
      this.#admit();
    });
    try {
      return this.#isClosed ? { refusal: 'the run was stopped.' } : await this.#ask({ place, task, bytes });
    } finally {
      this.#bytes -= bytes;
      this.#admit();
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#threads].map((thread) => thread.terminate()));
  }

  #admit(): void {
    while (
      this.#waiting.length > 0 &&
      (this.#bytes === 0 || this.#bytes + this.#waiting[0].bytes <= this.#budget)
    ) {
      const { bytes, admit } = this.#waiting.shift()!;
      this.#bytes += bytes;
      admit();
    }
  }

  #start(): Worker {
    // A small nursery keeps a thread's memory level, however many tasks it does.
    const thread = new Worker(ENTRY, { resourceLimits: { maxYoungGenerationSizeMb: 8 } });
    const forget = (): void => {
      this.#threads.delete(thread);
      this.#idle.delete(thread);
    };
    this.#threads.add(thread.on('error', forget).on('exit', forget));
    return thread;
  }

  #ask(order: Order): Promise<Answer> {
    const [thread = this.#start()] = this.#idle;
    this.#idle.delete(thread);
    return new Promise((resolve) => {
      const onError = (error: unknown): void => resolve({ death: messageOf(error) });
      const onExit = (code: number): void => resolve({ death: `exit code ${code}` });
      thread.once('error', onError).once('exit', onExit);
      thread.once('message', (answer: Answer) => {
        this.#idle.add(thread.off('error', onError).off('exit', onExit));
        resolve(answer);
      });
      thread.postMessage(order);
    });
  }
}

/** On up to `jobs` threads, which a cancellation ends at once. */
export function onThreads(jobs: number): Runner {
  return {
    async run(place, tasks, signal, onDone) {
      const pool = new Pool();
      const pending = tasks.entries();
      const stop = (): unknown => pool.close();
      async function lane(): Promise<void> {
        for (const [index, task] of pending) {
          signal.throwIfAborted();
          const answer = await pool.do(place, task);
          signal.throwIfAborted();
          if (hasEnded) return;
          if ('refusal' in answer) throw new InputError(answer.refusal);
          onDone(index, answer);
        }
      }
      let hasEnded = false;
      signal.addEventListener('abort', stop);
      try {
        await Promise.all(range(Math.min(jobs, tasks.length)).map(lane));
      } finally {
        hasEnded = true;
        signal.removeEventListener('abort', stop);
        await pool.close();
      }
    },
  };
}

/** For so few tasks that starting a thread would cost more than it gains. */
export function onThisThread(plan: Plan): Runner {
  return {
    async run(place, tasks, signal, onDone) {
      const doTask = taskDoer(place, plan);
      for (const [index, task] of tasks.entries()) {
        await setImmediate();
        signal.throwIfAborted();
        onDone(index, await doTask(task));
      }
    },
  };
}
