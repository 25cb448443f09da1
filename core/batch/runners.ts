// Where a batch's tasks are done, if not on a queue.
import { setMaxListeners } from 'node:events';
import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { range, sum } from 'd3-array';
import { InputError, messageOf } from '../errors.ts';
import { pool } from '../runtime/pool.ts';
import { doBatchTask, taskDoer } from './do-task.ts';
import type { Plan } from './plan.ts';
import type { Place, Receipt, Runner, Task } from './task.ts';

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

/** A refusal is no fault of the task's files, and ends the run. Any other error has ended the thread. */
export async function doOnThread(
  place: Place,
  task: Task,
  threads: number,
  signal?: AbortSignal,
): Promise<Receipt> {
  try {
    return await pool.run(doBatchTask, { place, task }, { bytes: bytesOf(task), threads, signal });
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    return { death: messageOf(error) };
  }
}

/** On up to `jobs` threads, which a cancellation ends at once. */
export function onThreads(jobs: number): Runner {
  return {
    async run(place, tasks, given, onDone) {
      const ending = new AbortController();
      const signal = AbortSignal.any([given, ending.signal]);
      setMaxListeners(0, signal);
      const pending = tasks.entries();
      async function lane(): Promise<void> {
        for (const [index, task] of pending) onDone(index, await doOnThread(place, task, jobs + 1, signal));
      }
      // When one lane fails, the others must stop too.
      await Promise.all(range(Math.min(jobs, tasks.length)).map(lane)).finally(() => ending.abort());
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
