// Polls, since a network drive sends no notice of what another machine writes to it.
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isPassingFault, messageOf, namingItsFile } from '../errors.ts';
import { type Failure, findSamples } from '../formats/find-samples.ts';
import { NOT_OWN } from '../formats/output-folder.ts';
import type { Progress } from '../runtime/progress.ts';
import { fingerprint } from './plan.ts';
import type { Batch, BatchResult, Found } from './run-batch.ts';
import { stampOf } from './store.ts';

const LONGEST_POLL = 2000;
const RETRY_AFTER = 5000;

function isEmptyFolder({ path, message }: Failure): boolean {
  return (
    message.endsWith('holds no FCS or LMD file.') && statSync(path, { throwIfNoEntry: false }) !== undefined
  );
}

function isUnfinished({ sessionIsBehind, failures }: BatchResult): boolean {
  return sessionIsBehind || failures.some(({ message }) => isPassingFault(message));
}

/** The run's result, or the message of a fault that may pass. */
async function attempt(batch: Batch, found: Found, progress: Progress): Promise<BatchResult | string> {
  try {
    return await batch.run(found, progress);
  } catch (error) {
    progress.signal.throwIfAborted();
    const message = messageOf(namingItsFile(error));
    // Somebody who saves the table from Excel must not end a night's watching.
    if (isPassingFault(message) || message.includes(NOT_OWN)) return message;
    // The folder's removal may still be under way.
    await setTimeout(LONGEST_POLL, undefined, { signal: progress.signal });
    if (batch.hasLostFolder) return message;
    throw error;
  }
}

/**
 * Runs the batch whenever its inputs have changed, until it is cancelled. A file counts once it has stayed the same
 * for `quiet` milliseconds by this machine's clock: the instrument's may be wrong.
 */
export async function watch(
  batch: Batch,
  inputs: readonly string[],
  quiet: number,
  progress: Progress,
  onRun: (result: BatchResult) => void,
): Promise<never> {
  let seen = new Map<string, { stamp: string; since: number }>();
  let last = fingerprint([[], []]);
  let retryAt = Infinity;
  /** What was last said to be in the way. Null asks for a run at once. */
  let told: string | null = '';
  for (;;) {
    const found = findSamples(inputs);
    const before = seen;
    seen = new Map(
      found.files.map(({ path }) => {
        const stamp = stampOf(path);
        const earlier = before.get(path);
        return [path, earlier?.stamp === stamp ? earlier : { stamp, since: performance.now() }];
      }),
    );
    const files = found.files.filter(({ path }) => {
      const own = seen.get(path)!;
      return own === before.get(path) && performance.now() - own.since >= quiet;
    });
    const failures = found.failures.filter((failure) => !isEmptyFolder(failure));
    const state = fingerprint([files.map((file) => [file, seen.get(file.path)!.stamp]), failures]);
    if (batch.hasLostFolder) {
      progress.warn('The output folder was removed. Its results are written again.');
      batch.close();
      told = null;
    }
    if (state !== last || told === null || performance.now() >= retryAt) {
      const outcome = await attempt(batch, { files, failures }, progress);
      const mustWait = typeof outcome === 'string' || isUnfinished(outcome);
      const news = typeof outcome === 'string' ? outcome : 'unfinished';
      // What is still in the way is said once.
      if (state !== last || !mustWait || news !== told) {
        if (typeof outcome !== 'string') onRun(outcome);
        else if (!batch.hasLostFolder) progress.warn(`${outcome} Watching goes on, and it is tried again.`);
      }
      last = state;
      told = news;
      retryAt = mustWait ? performance.now() + RETRY_AFTER : Infinity;
    }
    await setTimeout(Math.min(LONGEST_POLL, quiet / 2), undefined, { signal: progress.signal });
  }
}
