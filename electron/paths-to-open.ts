import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** macOS reports files that were opened together one at a time. */
const GATHER_MS = 100;

function pathOf(argument: string): string[] {
  try {
    // Linux file managers pass URLs.
    return [argument.startsWith('file://') ? fileURLToPath(argument) : argument];
  } catch {
    return [];
  }
}

/** The files on a command line. Unless the application is packaged, its own folder comes first. */
export function pathsIn(argv: string[], folder: string, isPackaged: boolean): string[] {
  return argv
    .filter((argument) => argument !== '' && !argument.startsWith('-'))
    .slice(isPackaged ? 1 : 2)
    .flatMap(pathOf)
    .map((path) => resolve(folder, path));
}

/** Holds paths until there is a page to open them. */
export class OpenQueue {
  #paths: string[] = [];
  #deliver: ((paths: string[]) => void) | null = null;
  #timer: NodeJS.Timeout | undefined;

  add(paths: string[]): void {
    this.#paths.push(...paths);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#flush(), GATHER_MS);
  }

  /** Null while no page is listening. */
  deliverTo(deliver: ((paths: string[]) => void) | null): void {
    this.#deliver = deliver;
    this.#flush();
  }

  #flush(): void {
    if (this.#deliver && this.#paths.length > 0) this.#deliver([...new Set(this.#paths.splice(0))]);
  }
}
