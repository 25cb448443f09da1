// Has a list of tasks done, tells of their progress, and gives their results in the order of the list.
import { InputError, isPassingFault, type Warn } from '../errors.ts';
import type { Failure } from '../formats/find-samples.ts';
import type { Progress } from '../runtime/progress.ts';
import { counted } from '../words.ts';
import { subjectOf } from './do-task.ts';
import { fingerprint } from './plan.ts';
import { discard, readResult, stampOf } from './store.ts';
import { noFindings, type Findings, type Place, type Receipt, type Runner, type Task } from './task.ts';

const LABELS: Record<Task['kind'], string> = {
  survey: 'Reading tubes',
  merge: 'Merging',
  gate: 'Gating',
  report: 'Writing reports',
};

export interface Listener {
  warn?: Warn;
  onFailure?(failure: Failure): void;
  /** In place of the plain report of progress, with the name of what was just done. */
  onTask?(doing: string, done: number, total: number, timeLeft: string): void;
}

export interface Done {
  task: Task;
  /** From the disk, so that a long run holds no more than a short one. */
  read(): Findings & { named: Failure[] };
}

function timeLeft(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  const [amount, unit] =
    seconds < 90 ? [seconds, 'second'] : seconds < 5400 ? [seconds / 60, 'minute'] : [seconds / 3600, 'hour'];
  return seconds >= 1 ? `about ${counted(Math.round(amount), unit)} left` : '';
}

export class Stages {
  /** How many tasks were found done already. */
  reused = 0;
  /** Paths as the user gave them, by full path. */
  readonly shown = new Map<string, string>();
  /** While a folder is watched, a file that has not been touched is not read again. */
  readonly #known = new Map<string, { stamps: string | null; receipt: Receipt }>();
  readonly #place: Place;
  readonly #runnerFor: (tasks: number) => Runner;
  readonly #listener: Listener;

  constructor(place: Place, runnerFor: (tasks: number) => Runner, listener: Listener) {
    this.#place = place;
    this.#runnerFor = runnerFor;
    this.#listener = listener;
  }

  async run(tasks: readonly Task[], { signal, report }: Progress): Promise<Done[]> {
    const states = tasks.map((task) => ({
      task,
      id: `${task.kind} ${task.name}`,
      stamps: fingerprint([task, task.inputs.map(({ path }) => stampOf(path))]),
    }));
    const fresh = states.filter(({ id, stamps }) => this.#known.get(id)?.stamps !== stamps);
    const { warn, onFailure, onTask } = this.#listener;
    let done = 0;
    let timed = 0;
    let since = performance.now();

    const onDone = (index: number, receipt: Receipt): void => {
      const { task, id, stamps } = fresh[index];
      if ('death' in receipt) discard(this.#place, task);
      const { warnings, named } = this.#read(task, receipt);
      const mayPass = named.some(({ message }) => isPassingFault(message));
      this.#known.set(id, { stamps: mayPass ? null : stamps, receipt });
      for (const [, warning] of warnings) warn?.(`${this.#nameOf(task)}: ${warning}`);
      named.forEach((failure) => onFailure?.(failure));
      // Work that was found done says nothing of how long the rest will take, and nor does the start of a thread.
      const wasReused = 'reused' in receipt && receipt.reused;
      if (wasReused && task.kind === 'gate') this.reused++;
      if (done++ === 0 || (wasReused && timed === 0)) since = performance.now();
      else timed++;
      const left = timed > 1 ? timeLeft(((performance.now() - since) / timed) * (fresh.length - done)) : '';
      if (onTask) onTask(`${LABELS[task.kind]}: ${task.name}`, done, fresh.length, left);
      else report([LABELS[task.kind], left].filter(Boolean).join(', '), done, fresh.length);
    };
    if (fresh.length > 0) {
      if (!onTask) report(LABELS[tasks[0].kind], 0, fresh.length);
      await this.#runnerFor(fresh.length).run(
        this.#place,
        fresh.map(({ task }) => task),
        signal,
        onDone,
      );
    }
    return states.map(({ task, id }) => {
      const { receipt } = this.#known.get(id)!;
      return { task, read: () => this.#read(task, receipt) };
    });
  }

  /** So that the files of all other tasks, which have been removed, are written again if those tasks return. */
  forgetAllBut(
    kept: readonly Task[],
    kinds: readonly Task['kind'][] = Object.keys(LABELS) as Task['kind'][],
  ): void {
    const ids = new Set(kept.map(({ kind, name }) => `${kind} ${name}`));
    for (const id of this.#known.keys())
      if (kinds.some((kind) => id.startsWith(`${kind} `)) && !ids.has(id)) this.#known.delete(id);
  }

  #nameOf(task: Task): string {
    return this.shown.get(subjectOf(task)) ?? subjectOf(task);
  }

  #read(task: Task, receipt: Receipt): ReturnType<Done['read']> {
    const subject = subjectOf(task);
    const path = this.#nameOf(task);
    let findings: Findings;
    if ('death' in receipt)
      findings = {
        ...noFindings(),
        failures: [`${subject}: it ended the worker that had it (${receipt.death}).`],
      };
    else {
      const result = readResult(this.#place, task);
      if (result?.key !== receipt.key)
        throw new InputError(
          `${path}: its result is gone from ${this.#place.out}. Is another run using that folder?`,
        );
      findings = result;
    }
    const named = findings.failures.map((message) => ({
      path,
      message: message.replace(subject, () => path),
    }));
    return { ...findings, named };
  }
}
