import type { MessagePortMain, UtilityProcess } from 'electron';
import { CrashGuard } from './crash-guard.ts';

/** What the main process tells the engine's. A port comes with 'connect'. */
export type Order = 'connect' | 'close';

/** How long quitting waits for the work in hand. A session is a database, so ending it later corrupts nothing. */
export const CLOSE_MS = 30_000;

export interface Supervision {
  fork(): UtilityProcess;
  /** Asks the user whether to start an engine that keeps crashing. */
  askToRetry(): Promise<boolean>;
}

/** Starts the engine's process when a page needs it, and again after it has died. */
export class Supervisor {
  readonly #supervision: Supervision;
  readonly #crashes = new CrashGuard();
  #engine: UtilityProcess | null = null;
  #question: Promise<void> | null = null;
  #stopping = false;

  constructor(supervision: Supervision) {
    this.#supervision = supervision;
  }

  /** Gives the engine one end of a channel. False if there is to be no engine. */
  async connect(port: MessagePortMain): Promise<boolean> {
    if (this.#crashes.isLooping) await (this.#question ??= this.#ask());
    if (this.#stopping || this.#crashes.isLooping) return false;
    (this.#engine ??= this.#start()).postMessage('connect' satisfies Order, [port]);
    return true;
  }

  /** Resolves once the engine has released its sessions. */
  async stop(): Promise<void> {
    this.#stopping = true;
    const engine = this.#engine;
    if (!engine) return;
    await new Promise<void>((resolve) => {
      const limit = setTimeout(() => {
        engine.kill();
        resolve();
      }, CLOSE_MS);
      engine.once('exit', () => {
        clearTimeout(limit);
        resolve();
      });
      engine.postMessage('close' satisfies Order, []);
    });
  }

  async #ask(): Promise<void> {
    if (await this.#supervision.askToRetry()) this.#crashes.forgive();
    this.#question = null;
  }

  #start(): UtilityProcess {
    const engine = this.#supervision.fork();
    // 'exit' follows. An 'error' that nobody listens for would be thrown here, in the main process.
    engine.on('error', (type, location) => console.error(`The engine failed: ${type} in ${location}`));
    engine.once('exit', () => {
      this.#engine = null;
      if (!this.#stopping) this.#crashes.record();
    });
    return engine;
  }
}
