import { setImmediate } from 'node:timers/promises';

/** How a long job reports, and learns that it was cancelled. */
export interface Progress {
  signal: AbortSignal;
  report(label: string, done: number, total: number): void;
}

/** Visits the items, and between them lets other requests and a cancellation through. */
export async function forEachWithProgress<T>(
  items: readonly T[],
  label: string,
  progress: Progress,
  visit: (item: T) => unknown,
): Promise<void> {
  for (const [done, item] of items.entries()) {
    progress.report(label, done, items.length);
    await setImmediate();
    progress.signal.throwIfAborted();
    await visit(item);
  }
}
