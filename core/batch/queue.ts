// Spreads tasks over machines that share a folder. Results lie in that folder, so Redis may lose all that it holds.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { RedisOptions } from 'bullmq';
import { range } from 'd3-array';
import { InputError, messageOf, REMEDIES, UsageError, type Warn } from '../errors.ts';
import { doOnThread } from './runners.ts';
import { readResult } from './store.ts';
import type { Place, Receipt, Runner, Task, WorkerOptions } from './task.ts';

const QUEUE = 'sluice';
/** How many of a run's tasks are in Redis at once. */
const WINDOW = 1000;
const TICK = 50;
/** After this long without a result, tasks are offered again. Redis ignores those that it has. */
const SILENCE = 3000;
/** A network drive may take this long to show a file that another machine wrote. */
const VISIBLE_WITHIN = 90_000;
/** A task whose worker vanishes more often than this is taken to be the cause. */
const MOST_LOST_WORKERS = 2;
/** BullMQ refuses an older server at every attempt, which would pass for an outage. */
const OLDEST_REDIS = 5;

type Posted = { place: Place; task: Task };
type Answer = Receipt | { refusal: string };

export interface QueueAddress {
  connection: RedisOptions;
  /** Without the user and the password. */
  shown: string;
}

/** No message quotes the URL, since it may hold a password. */
export function queueAddress(text: string): QueueAddress {
  const url = URL.parse(text);
  const wrong = new UsageError(
    `${REMEDIES.queueAddress} such as redis://:password@host:6379/0, with any special character in the password percent-encoded.`,
  );
  if (
    !url?.hostname ||
    !/^rediss?:$/.test(url.protocol) ||
    !/^\/?\d*$/.test(url.pathname) ||
    url.search ||
    url.hash
  )
    throw wrong;
  try {
    const [username, password] = [url.username, url.password].map(
      (part) => decodeURIComponent(part) || undefined,
    );
    const connection = {
      host: url.hostname.replaceAll(/^\[|\]$/g, ''),
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      username,
      password,
      ...(url.protocol === 'rediss:' && { tls: {} }),
      retryStrategy: (attempt: number) => Math.min(100 * attempt, 2000),
    };
    return { connection, shown: `${url.protocol}//${url.host}` };
  } catch {
    throw wrong;
  }
}

/** A wrong address or password is refused at the start. Later, a lost connection is waited for. */
export async function requireQueue({ connection, shown }: QueueAddress): Promise<void> {
  const { Redis } = await import('ioredis');
  const client = new Redis({
    ...(connection as object),
    lazyConnect: true,
    retryStrategy: () => null,
    commandTimeout: 10_000,
  });
  let cause: unknown;
  let version: string | undefined;
  client.on('error', (error) => (cause ??= error));
  try {
    await client.connect();
    await client.ping();
    if (cause) throw cause;
    version = /^redis_version:(\S+)/m.exec(await client.info('server'))?.[1];
  } catch (error) {
    throw new InputError(
      `${shown}: the queue cannot be used (${messageOf(cause ?? error)}). Check the address and the password.`,
    );
  } finally {
    client.disconnect();
  }
  if (version && Number.parseInt(version) < OLDEST_REDIS)
    throw new InputError(`${shown}: the queue needs Redis ${OLDEST_REDIS} or newer, and this is ${version}.`);
}

/** An outage raises an error at every attempt to connect. One warning in a while is enough. */
function troubleReporter({ shown }: QueueAddress, warn: Warn): (error: unknown) => void {
  let last = -Infinity;
  return (error) => {
    if (performance.now() - last < 30_000) return;
    last = performance.now();
    warn(`${shown}: ${messageOf(error)}. Trying again.`);
  };
}

/** Closing waits for Redis, which may be down. */
async function briefly(work: Promise<unknown>): Promise<void> {
  await Promise.race([work.catch(() => {}), setTimeout(2000, undefined, { ref: false })]);
}

export function onQueue(address: QueueAddress, warn: Warn): Runner {
  return {
    async run(place, tasks, signal, onDone) {
      const { Queue, QueueEvents } = await import('bullmq');
      const { connection } = address;
      const onTrouble = troubleReporter(address, warn);
      const prefix = `${randomUUID()}-`;
      const queue = new Queue<Posted>(QUEUE, { connection }).on('error', onTrouble);
      const events = new QueueEvents(QUEUE, { connection, autorun: false }).on('error', onTrouble);
      const open = new Set<number>();
      const answers = new Map<number, { answer: Answer; at: number }>();
      let next = 0;
      let heard = performance.now();
      let isPosting = false;
      let hasWarned = false;

      function hear(jobId: string, answer: Answer): void {
        const index = jobId.startsWith(prefix) ? Number(jobId.slice(prefix.length)) : -1;
        // A task that was done twice counts once.
        if (!open.delete(index)) return;
        heard = performance.now();
        answers.set(index, { answer, at: heard });
      }
      events.on('completed', ({ jobId, returnvalue }) => hear(jobId, returnvalue as unknown as Answer));
      events.on('failed', ({ jobId, failedReason }) => hear(jobId, { death: failedReason }));

      // BullMQ gives up listening for good if its first command fails, and no result would ever be heard.
      let listening: Promise<unknown> | null = null;
      function listen(): void {
        listening ??= events
          .run()
          .catch(onTrouble)
          .finally(() => (listening = null));
      }

      async function post(indices: number[], isAgain: boolean): Promise<void> {
        isPosting = true;
        listen();
        try {
          await events.waitUntilReady();
          const opts = { removeOnComplete: true, removeOnFail: true };
          await queue.addBulk(
            indices.map((index) => ({
              name: tasks[index].kind,
              data: { place, task: tasks[index] },
              opts: { ...opts, jobId: prefix + index },
            })),
          );
          if (isAgain && !hasWarned && (await queue.getWorkersCount()) === 0) {
            hasWarned = true;
            warn(`${address.shown} has no worker yet. ${REMEDIES.startWorker}.`);
          }
        } catch (error) {
          onTrouble(error);
        }
        [isPosting, heard] = [false, performance.now()];
      }

      try {
        while (next < tasks.length || open.size + answers.size > 0) {
          if (!isPosting && next < tasks.length && open.size <= WINDOW / 2) {
            const indices = range(next, (next = Math.min(tasks.length, next + WINDOW - open.size)));
            for (const index of indices) open.add(index);
            void post(indices, false);
          } else if (!isPosting && open.size > 0 && performance.now() - heard > SILENCE)
            void post([...open], true);
          await setTimeout(TICK);
          signal.throwIfAborted();
          for (const [index, { answer, at }] of answers) {
            if ('refusal' in answer) throw new InputError(answer.refusal);
            const isVisible = 'death' in answer || readResult(place, tasks[index])?.key === answer.key;
            if (!isVisible && performance.now() - at < VISIBLE_WITHIN) continue;
            answers.delete(index);
            onDone(index, answer);
          }
        }
      } finally {
        await briefly(Promise.allSettled([...open].map((index) => queue.remove(prefix + index))));
        await briefly(Promise.allSettled([events.close(), queue.close()]));
        await briefly(Promise.allSettled([events.disconnect(), queue.disconnect()]));
      }
    },
  };
}

/** Takes tasks until `signal` aborts, and finishes those in hand. They run on threads, so the lease is kept up meanwhile. */
export async function workOnQueue(
  address: QueueAddress,
  { jobs, lease, warn, onReady, onTask }: WorkerOptions,
  signal: AbortSignal,
): Promise<void> {
  const { Worker } = await import('bullmq');

  const inHand = new Set<Promise<Answer>>();
  async function work({ data: { place, task } }: { data: Posted }): Promise<Answer> {
    onTask(task.name);
    const answer = doOnThread(place, task, jobs).catch((error: unknown) => ({ refusal: messageOf(error) }));
    inHand.add(answer);
    return answer.finally(() => inHand.delete(answer));
  }
  const worker = new Worker<Posted, Answer>(QUEUE, work, {
    connection: address.connection,
    concurrency: jobs,
    lockDuration: lease,
    stalledInterval: lease,
    maxStalledCount: MOST_LOST_WORKERS,
    runRetryDelay: 1000,
  }).on('error', troubleReporter(address, warn));
  await worker.waitUntilReady();
  onReady();
  if (!signal.aborted) await once(signal, 'abort');
  const closing = worker.close();
  await Promise.allSettled(inHand);
  await briefly(closing);
}
