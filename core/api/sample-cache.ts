import { statSync } from 'node:fs';
import { sum } from 'd3-array';
import { cohortOfSession, type Cohort } from '../cohort/cohort.ts';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import { loadSample, type SampleSource } from '../formats/load-sample.ts';
import { cacheOf, memoryLimit } from '../memory-limit.ts';
import { pool } from '../runtime/pool.ts';
import { forEachWithProgress, unlessCancelled, type Progress } from '../runtime/progress.ts';
import { requireSample } from '../session/document.ts';
import { fileFault, hashOf, placesOf, type Problem } from '../session/files.ts';
import type { FileRecord } from '../session/records.ts';
import type { Session } from '../session/session.ts';

const BUDGET = Math.floor(Math.min(2e9, memoryLimit() / 6));

type Reading = Pick<FileRecord, 'hash' | 'dataset' | 'repairs'>;

/** One file gives other events under other repairs. */
function keyOf({ hash, dataset, repairs: { recover = false, mask = true } = {} }: Reading): string {
  return [hash, dataset, recover, mask].join();
}

export function readSource(source: SampleSource): Sample {
  return loadSample(source);
}

/** Has a session's samples read on demand, and only from files whose content is what the session recorded. */
export class SampleCache {
  /** By sample id. */
  readonly problems = new Map<string, Problem>();
  onProblems: () => void = () => {};
  readonly #session: Session;
  readonly #samples = cacheOf<Sample>(BUDGET, ({ columns }) => sum(columns, (column) => column.byteLength));
  readonly #hashes = new Map<string, string>();
  /** Requests that come together share one reading of a file. */
  readonly #underWay = new Map<string, Promise<unknown>>();

  constructor(session: Session) {
    this.#session = session;
  }

  #once<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (!this.#underWay.has(key))
      this.#underWay.set(
        key,
        work().finally(() => this.#underWay.delete(key)),
      );
    return this.#underWay.get(key) as Promise<T>;
  }

  /** Reads the file again only if the file system says that it was touched. */
  async hashOf(path: string): Promise<string> {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    const stamp = [path, size, mtimeMs, ctimeMs, ino].join();
    if (!this.#hashes.has(stamp))
      this.#hashes.set(stamp, await this.#once(stamp, () => pool.run(hashOf, path)));
    return this.#hashes.get(stamp)!;
  }

  keep(file: Reading, sample: Sample): void {
    this.#samples.set(keyOf(file), sample);
  }

  /** A quick look at every file. A change that keeps the size is found when the sample is used. */
  survey(): void {
    const { document, path } = this.#session;
    this.problems.clear();
    for (const id of Object.keys(document.samples)) {
      const places = placesOf(path, document.files[id]);
      if (!places.some((place) => statSync(place).size === document.files[id].bytes))
        this.problems.set(id, places.length > 0 ? 'changed' : 'missing');
    }
    this.onProblems();
  }

  /** The path at which a sample's file is unchanged, or else what is wrong with it. */
  async locate(id: string): Promise<string | InputError> {
    const file = this.#session.document.files[id];
    const places = placesOf(this.#session.path, file);
    let found: string | undefined;
    for (const place of places) if (!found && (await this.hashOf(place)) === file.hash) found = place;
    const problem = places.length > 0 ? 'changed' : 'missing';
    if ((found ? undefined : problem) !== this.problems.get(id)) {
      if (found) this.problems.delete(id);
      else this.problems.set(id, problem);
      this.onProblems();
    }
    return found ?? fileFault(file, problem);
  }

  readonly hasChanged = (id: string): boolean => this.problems.get(id) === 'changed';

  /** The sample as its file has it. */
  async stored(id: string): Promise<Sample> {
    const { name } = requireSample(this.#session.document, id);
    const file = this.#session.document.files[id];
    const { dataset, repairs, bytes } = file;
    const path = await this.locate(id);
    if (path instanceof InputError) throw path;
    const key = keyOf(file);
    const sample =
      this.#samples.get(key) ??
      (await this.#once(key, () => pool.run(readSource, { path, name, dataset, repairs }, { bytes })));
    this.#samples.set(key, sample);
    return { ...sample, name };
  }

  /** The samples as a cohort, which shares the events that are in memory and reads the others itself. */
  async cohort(ids: readonly string[], progress: Progress): Promise<Cohort> {
    const paths = new Map<string, unknown>();
    ids.forEach((id) => requireSample(this.#session.document, id));
    await forEachWithProgress(ids, 'Checking files', progress, async (id) => {
      // A large file takes seconds to check, which a cancellation must not wait for.
      paths.set(
        id,
        await unlessCancelled(
          this.locate(id).catch((error: unknown) => error),
          progress.signal,
        ),
      );
    });
    const { path, document } = this.#session;
    const changed = [...this.problems.keys()].filter(this.hasChanged);
    return cohortOfSession({ kind: 'session', path, document, changed }, ids, (id) => {
      const found = paths.get(id);
      if (typeof found !== 'string') throw found;
      return { path: found, stored: this.#samples.get(keyOf(document.files[id])) };
    });
  }
}
