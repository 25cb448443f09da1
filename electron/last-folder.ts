import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** Where the next dialog starts. Left to itself, Electron starts each one in Downloads. */
export class LastFolder {
  readonly #file: string;
  readonly #fallback: string;
  #folder = '';

  /** `file` keeps the folder between launches. */
  constructor(file: string, fallback: string) {
    this.#file = file;
    this.#fallback = fallback;
    try {
      this.#folder = readFileSync(file, 'utf8');
    } catch {
      // No dialog has been used yet.
    }
  }

  get path(): string {
    return existsSync(this.#folder) ? this.#folder : this.#fallback;
  }

  /** Keeps the folder that holds a chosen file or folder. */
  remember(chosen: string): void {
    this.#folder = dirname(chosen);
    try {
      writeFileSync(this.#file, this.#folder);
    } catch {
      // It is still remembered until Sluice quits.
    }
  }
}
