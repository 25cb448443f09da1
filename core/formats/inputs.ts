// The guard that keeps an output from replacing an input. Readers note what they read, and writers ask before they write.
import { AsyncLocalStorage } from 'node:async_hooks';
import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { REMEDIES, UsageError } from '../errors.ts';

/** The paths that the current run has read, by the identity of their files. */
const runs = new AsyncLocalStorage<Map<string, string>>();

/** Equal for all names of one file, whether they differ by links or by letter case. Undefined if there is no file. */
function identityOf(path: string): string | undefined {
  try {
    // Windows numbers its files with 64 bits, which a double would round.
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network drives number no file.
    return ino === 0n ? realpathSync.native(path).normalize().toLowerCase() : `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

export function isSameFile(path: string, other: string): boolean {
  const identity = identityOf(path);
  return identity !== undefined && identity === identityOf(other);
}

/** Runs `work` so that nothing it writes replaces a file that it has read. Inside other such work, it is part of that. */
export function guardingInputs<T>(work: () => T): T {
  return runs.run(runs.getStore() ?? new Map(), work);
}

/** For reading that does not make a file an input, as when an earlier result is checked. */
export function unguarded<T>(work: () => T): T {
  return runs.run(new Map(), work);
}

export function noteInput(path: string | undefined): void {
  const inputs = runs.getStore();
  const identity = inputs && path !== undefined && identityOf(path);
  if (identity && !inputs.has(identity)) inputs.set(identity, resolve(path));
}

/** Lets the run replace an earlier result of its own that lies among its inputs, even once it has read that. */
export function exemptResult(path: string): void {
  const identity = identityOf(path);
  // No file has an empty name, so nothing is the same as this input.
  if (identity) runs.getStore()?.set(identity, '');
}

/** For the part of a run that is done on another thread. */
export function inputsSoFar(): string[] {
  return [...(runs.getStore()?.values() ?? [])];
}

export function isInput(path: string): boolean {
  const input = runs.getStore()?.get(identityOf(path) ?? '');
  // A new file may have been given the number of an input that was deleted.
  return input !== undefined && isSameFile(path, input);
}

/** Throws if `path` is a file that the run has read, or one of `others`. */
export function refuseToOverwrite(path: string, others: readonly (string | undefined)[] = []): void {
  if (isInput(path) || (identityOf(path) && others.some((other) => other && isSameFile(path, other))))
    throw new UsageError(`${path} is an input, and Sluice changes none. ${REMEDIES.otherOutput}.`);
}
