import { basename } from 'node:path';
import { InputError } from '../errors.ts';
import type { Progress } from '../runtime/progress.ts';
import type { Session } from '../session/session.ts';
import type { Events, Input, Method, Notes, Output } from './requests.ts';
import { SampleCache } from './sample-cache.ts';

/** What the first screen opens. It follows the open session, so that a reloaded page comes back to it. */
export interface Launch {
  paths: string[];
}

export type Emit = <Name extends keyof Events>(event: Name, data: Events[Name]) => void;

export type Handlers<Methods extends Method = Method> = {
  [M in Methods]: (engine: Engine, input: Input<M>) => Output<M> | Promise<Output<M>>;
};

/** An open session, with what reads its samples. */
export interface EngineContext {
  session: Session;
  samples: SampleCache;
}

const PROGRESS_INTERVAL_MS = 80;

export function sessionName(path: string): string {
  return basename(path).replace(/\.sluice$/i, '');
}

/** The state behind one window: its session, and the long job that is running. */
export class Engine {
  readonly launch: Launch;
  current: EngineContext | null = null;
  /** The request whose handler is being called. A job that it starts goes by that name. */
  answering = '';
  readonly #emit: Emit;
  #jobs: Promise<unknown> = Promise.resolve();
  /** The one that is running comes first. */
  readonly #queue: { method: string; control: AbortController }[] = [];

  constructor(emit: Emit, launch: Launch) {
    this.#emit = emit;
    this.launch = launch;
  }

  get open(): EngineContext {
    if (!this.current) throw new InputError('no session is open.');
    return this.current;
  }

  /** Closes the session that is open, and shows this one in its place. */
  show(session: Session | null, surveyed?: SampleCache): void {
    const samples = surveyed ?? (session && new SampleCache(session));
    this.current?.session.close();
    this.current = session && samples && { session, samples };
    this.launch.paths = session ? [session.path] : [];
    if (!session || !samples) return this.#emit('session', null);
    const { path, document, view } = session;
    session.onChange = (changes) => this.#emit('changes', { changes, history: session.history() });
    samples.onProblems = () => this.#emit('problems', Object.fromEntries(samples.problems));
    this.#emit('session', { path, name: sessionName(path), document, history: session.history(), view });
    if (surveyed) samples.onProblems();
    else samples.survey();
    session.keepBackup();
  }

  /** Long jobs run one at a time, while plots and edits are answered. A job's warnings come back as its notes. */
  job<T extends object | void>(
    work: (progress: Progress) => T | Promise<T>,
    name = this.answering,
  ): Promise<T & Notes> {
    const control = new AbortController();
    const notes: string[] = [];
    this.#queue.push({ method: name, control });
    const result = this.#jobs.then(async () => {
      let reported = 0;
      let lastLabel = '';
      const report: Progress['report'] = (label, done = 0, total = 0) => {
        if (label === lastLabel && performance.now() - reported < PROGRESS_INTERVAL_MS) return;
        [reported, lastLabel] = [performance.now(), label];
        this.#emit('progress', { label, done, total });
      };
      try {
        control.signal.throwIfAborted();
        const done = await work({ signal: control.signal, report, warn: (note) => notes.push(note) });
        return { notes, ...done } as T & Notes;
      } finally {
        this.#queue.shift();
        this.#emit('progress', null);
      }
    });
    this.#jobs = result.catch(() => {});
    return result;
  }

  cancel(method?: string): void {
    const unwanted = this.#queue.filter((job, place) => (method ? job.method === method : place === 0));
    for (const { control } of unwanted) control.abort();
  }
}
