import { existsSync, realpathSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { about, REMEDIES } from '../errors.ts';
import type { Failure, SampleFile } from '../formats/find-samples.ts';
import { pool } from '../runtime/pool.ts';
import type { Progress } from '../runtime/progress.ts';
import { listed } from '../words.ts';
import { mergeStage, type Merges } from './merge-stage.ts';
import { recipeIn, type Plan } from './plan.ts';
import { reportTasks, summaryOf, summaryPath, writeSummary } from './reports.ts';
import { writeSession } from './results-session.ts';
import { onThisThread, onThreads } from './runners.ts';
import { Stages, type Listener } from './stages.ts';
import { claimFolder, clearEarlierRuns, discardReports, placeFor, plansIn, writePlan } from './store.ts';
import { removeTables, tallyOf, writeTables, type Tally } from './tally.ts';
import { SESSION_NAME, type Place, type Runner, type Task } from './task.ts';

/** So few are done sooner than a thread starts. */
const FEW_TASKS = 2;

export interface BatchOptions extends Listener {
  out: string;
  plan: Plan;
  report?: boolean;
  /** How many threads work at once. */
  jobs?: number;
  /** Does the tasks in place of the threads. */
  runner?: Runner;
  /** Nothing else needs the calling thread, so it may do a few tasks itself. */
  mayBlock?: boolean;
  /** Puts the messages of failures.csv and warnings.csv in the caller's own terms, as a command does with its flags. */
  reword?(message: string): string;
}

export interface Found {
  files: SampleFile[];
  failures: Failure[];
}

export interface BatchResult {
  /** How many were gated, counting those that an earlier run had done. */
  samples: number;
  /** The files that an earlier run had done. */
  reused: number;
  /** How many gates need a look. */
  doubtful: number;
  failures: Failure[];
  /** Null if there is none, as when nothing could be gated. */
  session: string | null;
  /** The session was open elsewhere, and lacks this run's results. Another run adds them, and redoes nothing. */
  sessionIsBehind: boolean;
}

/** One plan and one output folder. It can be run again as the inputs change. */
export class Batch {
  readonly #options: BatchOptions;
  readonly #place: Place;
  readonly #stages: Stages;
  /** Null until the first run has begun. */
  #release: (() => void) | null = null;

  constructor(options: BatchOptions) {
    const { out, plan, jobs = availableParallelism(), runner, mayBlock } = options;
    this.#options = options;
    this.#place = placeFor(resolve(out), plan);
    const runnerFor = (tasks: number): Runner =>
      runner ?? (mayBlock && tasks <= FEW_TASKS ? onThisThread(plan) : onThreads(jobs));
    this.#stages = new Stages(this.#place, runnerFor, options);
    for (const note of recipeIn(plan)?.notes ?? []) options.warn?.(note);
  }

  async run({ files, failures }: Found, progress: Progress): Promise<BatchResult> {
    const { plan, out, onFailure, reword } = this.#options;
    const place = this.#place;
    const stages = this.#stages;
    failures.forEach((failure) => onFailure?.(failure));
    // A mistyped folder must not replace the results of an earlier run.
    if (files.length === 0)
      return { samples: 0, reused: 0, doubtful: 0, failures, session: null, sessionIsBehind: false };
    if (!this.#release) about(out, () => this.#begin(files));

    for (const { path } of files) stages.shown.set(resolve(path), path);
    const inputs = files.map(({ path, name }) => ({ path: resolve(path), name }));
    const merges: Merges = recipeIn(plan)?.merge
      ? await mergeStage(stages, place.out, inputs, this.#options, progress)
      : { files: inputs, failures: [], warnings: [], rows: [] };
    const tasks = merges.files.map((file): Task => ({ kind: 'gate', name: file.name, inputs: [file] }));
    const gated = await stages.run(tasks, progress);
    const tally = tallyOf(plan, gated, { ...merges, failures: [...failures, ...merges.failures] });
    const reports = reportTasks(tally);
    // Before the tables, so that no report of older results ever lies beside them.
    rmSync(summaryPath(out), { force: true });
    discardReports(
      place,
      reports.map(({ key }) => key),
    );
    stages.forgetReports(reports.map(({ task }) => task));
    writeTables(out, plan, tally, reword);
    const sessionIsBehind = !(await this.#writeSession(tally, progress));
    if (this.#options.report)
      await this.#writeReports(
        reports.map(({ task }) => task),
        tally,
        progress,
      );
    const session = join(place.out, SESSION_NAME);
    return {
      samples: tally.samples.length,
      reused: stages.reused,
      doubtful: tally.rows.filter(({ review }) => review?.reasons.length).length,
      failures: tally.failures,
      session: existsSync(session) ? session : null,
      sessionIsBehind,
    };
  }

  /** Frees the folder for another batch, as the end of the process does. */
  close(): void {
    this.#release?.();
    this.#release = null;
  }

  #begin(files: readonly SampleFile[]): void {
    const { plan } = this.#options;
    const place = this.#place;
    this.#release = claimFolder(place.out);
    removeTables(place.out, [plan, ...plansIn(place.out)]);
    rmSync(summaryPath(place.out), { force: true });
    clearEarlierRuns(
      place,
      files.map(({ name }) => name),
    );
    writePlan(place, plan);
  }

  /** They come last, since review need not wait for them. */
  async #writeReports(tasks: readonly Task[], tally: Tally, progress: Progress): Promise<void> {
    const { out, plan, mayBlock, reword } = this.#options;
    const failures = (await this.#stages.run(tasks, progress)).flatMap(({ read }) => read().named);
    tally.failures.push(...failures);
    if (failures.length > 0) writeTables(out, plan, tally, reword);
    if (tally.samples.length === 0) return;
    const summary = { out: this.#place.out, contents: summaryOf(this.#place.out, plan, tally) };
    await (mayBlock ? writeSummary(summary) : pool.run(writeSummary, summary, progress));
  }

  async #writeSession({ samples, failures }: Tally, progress: Progress): Promise<boolean> {
    const {
      plan: { gating },
      warn,
    } = this.#options;
    const path = join(this.#place.out, SESSION_NAME);
    const source = gating.kind === 'session' ? gating.path : null;
    // Sluice changes no input.
    if (source && existsSync(path) && realpathSync(source) === realpathSync(path)) return true;
    const foreign = samples.filter(({ isForeign }) => isForeign).map(({ name }) => name);
    if (foreign.length > 0)
      warn?.(
        `${SESSION_NAME} leaves out ${listed(foreign, 5)}: the app cannot count them without ${REMEDIES.readingOptions}.`,
      );
    const entries = samples.filter(({ isForeign }) => !isForeign);
    if (entries.length === 0 && !existsSync(path)) return true;
    const unlisted = [...failures.map((failure) => resolve(failure.path)), ...foreign];
    return writeSession(this.#place, entries, unlisted, progress);
  }
}
