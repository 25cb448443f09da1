import type { ProgressReporter } from '../errors.ts';

/** How long work reports, and learns that it was cancelled. */
export interface Progress extends ProgressReporter {
  signal: AbortSignal;
}

/** Visits the items one after another, until the work is cancelled. */
export async function forEachWithProgress<T>(
  items: readonly T[],
  stage: string,
  progress: Progress,
  visit: (item: T) => Promise<unknown>,
): Promise<void> {
  for (const [done, item] of items.entries()) {
    progress.signal.throwIfAborted();
    progress.report(stage, done, items.length);
    await visit(item);
  }
  progress.signal.throwIfAborted();
}

/** Gives up on `work` as soon as the signal aborts. The work itself goes on, since others may be waiting for it. */
export function unlessCancelled<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(signal.reason);
    signal.addEventListener('abort', cancel);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', cancel));
  });
}
