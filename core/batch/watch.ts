// Polls, since a network drive sends no notice of what another machine writes to it.
import { statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { type Failure, findSamples } from '../formats/find-samples.ts';
import type { Progress } from '../runtime/progress.ts';
import { fingerprint } from './plan.ts';
import type { Batch, BatchResult } from './run-batch.ts';
import { stampOf } from './store.ts';

const LONGEST_POLL = 2000;
const SESSION_RETRY = 5000;

function isEmptyFolder({ path, message }: Failure): boolean {
  return (
    message.endsWith('holds no FCS or LMD file.') && statSync(path, { throwIfNoEntry: false }) !== undefined
  );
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
    if (state !== last || performance.now() >= retryAt) {
      const result = await batch.run({ files, failures }, progress);
      if (state !== last || !result.sessionIsBehind) onRun(result);
      [last, retryAt] = [state, result.sessionIsBehind ? performance.now() + SESSION_RETRY : Infinity];
    }
    await setTimeout(Math.min(LONGEST_POLL, quiet / 2), undefined, { signal: progress.signal });
  }
}
