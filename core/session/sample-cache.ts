import { statSync } from 'node:fs';
import { sum } from 'd3-array';
import { LRUCache } from 'lru-cache';
import type { Sample } from '../cytometry/sample.ts';
import { InputError } from '../errors.ts';
import { loadSample } from '../formats/load-sample.ts';
import { memoryLimit } from '../memory-limit.ts';
import { compensationFor, type Draft } from './document.ts';
import { asMemberOf, hashOf, placesOf } from './files.ts';
import type { Session } from './session.ts';

export type Problem = 'missing' | 'changed';

const BUDGET = Math.floor(Math.min(2e9, memoryLimit() / 6));

/** A cache that holds up to `bytes`, or one entry of any size. */
export function cacheOf<Value extends object>(
  bytes: number,
  sizeOf: (value: Value) => number,
): LRUCache<string, Value> {
  return new LRUCache({ maxSize: bytes, sizeCalculation: (value) => Math.min(bytes, sizeOf(value) + 1000) });
}

/** Loads a session's samples on demand, and only from files whose content is what the session recorded. */
export class SampleCache {
  /** By sample id. */
  readonly problems = new Map<string, Problem>();
  onProblems: () => void = () => {};
  readonly #session: Session;
  readonly #samples = cacheOf<Sample>(BUDGET, ({ columns }) => sum(columns, (column) => column.byteLength));
  readonly #hashes = new Map<string, { stamp: string; hash: string }>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Reads the file again only if the file system says that it was touched. */
  hashOf(path: string): string {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    const stamp = [size, mtimeMs, ctimeMs, ino].join();
    if (this.#hashes.get(path)?.stamp !== stamp) this.#hashes.set(path, { stamp, hash: hashOf(path) });
    return this.#hashes.get(path)!.hash;
  }

  keep(hash: string, dataset: number, sample: Sample): void {
    this.#samples.set(`${hash} ${dataset}`, sample);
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

  /** The path at which a sample's file is unchanged, or null. */
  locate(id: string): string | null {
    const file = this.#session.document.files[id];
    const places = placesOf(this.#session.path, file);
    const found = places.find((place) => this.hashOf(place) === file.hash) ?? null;
    const problem = found ? undefined : places.length > 0 ? 'changed' : 'missing';
    if (problem !== this.problems.get(id)) {
      if (problem) this.problems.set(id, problem);
      else this.problems.delete(id);
      this.onProblems();
    }
    return found;
  }

  /** As the file has it. */
  stored(id: string): Sample {
    const { samples, files } = this.#session.document;
    if (!samples[id]) throw new InputError('that sample is no longer in the session.');
    const { name } = samples[id];
    const { hash, dataset, location } = files[id];
    const path = this.locate(id);
    if (!path)
      throw new InputError(
        `${location}: the file ${this.problems.get(id) === 'changed' ? 'has changed since it was added' : 'cannot be found'}.`,
      );
    const sample = this.#samples.get(`${hash} ${dataset}`) ?? loadSample({ path, name, dataset });
    this.keep(hash, dataset, sample);
    return { ...sample, name };
  }

  /** With its group's markers and compensation. */
  get(id: string, draft?: Draft): Sample {
    const stored = this.stored(id);
    const { document } = this.#session;
    return asMemberOf(
      stored,
      document.groups[document.samples[id].group],
      draft?.compensation ?? compensationFor(document, id),
    );
  }
}
