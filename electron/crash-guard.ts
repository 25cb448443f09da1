const MOST_CRASHES = 3;
const WITHIN_MS = 60_000;

/** Tells a crash that a restart may mend from one that comes back every time. */
export class CrashGuard {
  #times: number[] = [];

  record(): void {
    this.#times = [...this.#times, Date.now()].filter((time) => Date.now() - time < WITHIN_MS);
  }

  get isLooping(): boolean {
    return this.#times.length >= MOST_CRASHES;
  }

  forgive(): void {
    this.#times = [];
  }
}
