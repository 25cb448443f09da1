// An output folder with the list of what Sluice wrote there. Nothing else in it is replaced or removed.
import { hash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { about, InputError, REMEDIES } from '../errors.ts';
import { hashOfFile } from './byte-source.ts';
import { namesIn, removeFile, retryingWhileHeld } from './file-system.ts';
import { isInput, refuseToOverwrite, unguarded } from './inputs.ts';
import { unlistedOutputs, type Output } from './unlisted-outputs.ts';
import { writeWhole, type Content } from './write-file.ts';

/** It has a file for each output, so that threads and machines can add to it at once. */
const OUTPUT_LIST = '.sluice-outputs';
/** It is written once the list has the results that were in the folder before. */
const NOTE = 'README.txt';

export const NOT_OWN = 'Sluice did not write this file, or it has been changed since, so it is not replaced.';

/** Names that differ in letter case alone are one file on Windows and macOS. */
const keyOf = (name: string): string => name.replaceAll(sep, '/').normalize().toLowerCase();

/** A file is Sluice's for as long as it has the content that Sluice gave it. Names are relative to the folder. */
export class OutputFolder {
  readonly path: string;
  readonly #note: string;

  constructor(path: string) {
    this.path = path;
    this.#note = join(path, OUTPUT_LIST, NOTE);
  }

  /** Puts the results of a folder without a list on one. A run calls it before it asks about any file. */
  adoptEarlierResults(): void {
    if (existsSync(this.#note)) return;
    const found = about(this.path, () => unlistedOutputs(this.path));
    for (const output of found) about(this.path, () => this.#enter(output, join(this.path, output.name)));
    if (found.length > 0) this.#startList();
  }

  /** Whether the name is unused, or has a file of Sluice's. */
  isFree(name: string): boolean {
    return !existsSync(join(this.path, name)) || this.#entryFor(name) !== undefined;
  }

  /** Throws if `name` could not be written, so that a run can stop before it does its work. */
  requireFree(name: string): void {
    refuseToOverwrite(join(this.path, name));
    if (!this.isFree(name)) throw this.#refusal(name);
  }

  /** `series` names the files that go out of date together. Without one, a file stays until it is replaced. */
  write(name: string, content: Content, series?: string): void {
    const path = join(this.path, name);
    refuseToOverwrite(path);
    const earlier = this.#entryFor(name);
    if (!earlier && existsSync(path)) throw this.#refusal(name);
    this.#startList();
    let entry: string | undefined;
    // Both contents are on the list while one replaces the other, so a crash leaves no file of Sluice's unlisted.
    writeWhole(path, content, (draft) => (entry = this.#enter({ name, series }, draft)));
    if (earlier && earlier !== entry) about(earlier, () => removeFile(earlier));
  }

  /** For a file that must not stop a run: if a user's has its name, it is written beside that. Returns its name. */
  writeBeside(wanted: string, content: Content, series: string): string {
    const name =
      this.isFree(wanted) && !isInput(join(this.path, wanted))
        ? wanted
        : wanted.replace(/\.\w+$/, ' (Sluice)$&');
    this.write(name, content, series);
    return name;
  }

  /** Removes the file if it is Sluice's and no input. */
  remove(name: string): void {
    const path = join(this.path, name);
    const entry = isInput(path) ? undefined : this.#entryFor(name);
    for (const file of entry ? [path, entry] : []) about(file, () => removeFile(file));
  }

  /** Removes the files of a series, but for those that are `current`. */
  removeStale(series: string, current: readonly string[] = []): void {
    const kept = new Set(current.map(keyOf));
    const list = join(this.path, OUTPUT_LIST);
    for (const entry of namesIn(list).map((name) => join(list, name))) {
      const output = readEntry(entry);
      if (output?.series !== series || kept.has(keyOf(output.name))) continue;
      if (this.#entryFor(output.name) === entry) this.remove(output.name);
      else about(entry, () => removeFile(entry));
    }
  }

  #startList(): void {
    if (!existsSync(this.#note))
      writeWhole(
        this.#note,
        'These are the files that Sluice wrote in the folder above. It replaces no others.\n',
      );
  }

  #entryPath(name: string, file: string): string {
    const content = retryingWhileHeld(file, () => unguarded(() => hashOfFile(file)));
    return join(this.path, OUTPUT_LIST, `${hash('sha256', content + keyOf(name)).slice(0, 32)}.json`);
  }

  /** The entry for the file as it is now. */
  #entryFor(name: string): string | undefined {
    const path = join(this.path, name);
    const entry = existsSync(path) ? about(path, () => this.#entryPath(name, path)) : undefined;
    return entry && existsSync(entry) ? entry : undefined;
  }

  #enter({ name, series }: Output, file: string): string {
    const entry = this.#entryPath(name, file);
    writeWhole(entry, JSON.stringify({ name: name.replaceAll(sep, '/'), series }));
    return entry;
  }

  #refusal(name: string): InputError {
    return new InputError(`${join(this.path, name)}: ${NOT_OWN} ${REMEDIES.otherOutput}, or move the file.`);
  }
}

function readEntry(path: string): Output | undefined {
  try {
    const output: Output = JSON.parse(readFileSync(path, 'utf8'));
    return output.name.split(/[\\/]/).includes('..') ? undefined : output;
  } catch {
    // The note and any draft are no entries.
    return undefined;
  }
}
