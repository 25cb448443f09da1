// The other end of a `Pool`. It does one task after another.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { parentPort } from 'node:worker_threads';
import { InputError } from '../errors.ts';
import { taskDoer } from './do-task.ts';
import type { Answer, Order } from './pool.ts';
import { folderOf, readPlan, requirePlan } from './store.ts';

/** Events lie in shared memory, which V8 does not count when it decides whether to collect. */
const BYTES_BETWEEN_COLLECTIONS = 32e6;
setFlagsFromString('--expose-gc');
const collect: () => void = runInNewContext('gc');

let current: { folder: string; doTask: ReturnType<typeof taskDoer> } | undefined;
let uncollected = 0;

async function answer({ place, task }: Order): Promise<Answer> {
  try {
    // Each time, since a later run may have taken the folder over.
    requirePlan(place);
    if (current?.folder !== folderOf(place))
      current = { folder: folderOf(place), doTask: taskDoer(place, readPlan(place)) };
    return await current.doTask(task);
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

parentPort!.on('message', async (order: Order) => {
  parentPort!.postMessage(await answer(order));
  uncollected += order.bytes;
  if (uncollected < BYTES_BETWEEN_COLLECTIONS) return;
  uncollected = 0;
  collect();
});
