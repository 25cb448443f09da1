import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { about, InputError, REMEDIES } from '../errors.ts';
import type { Failure, SampleFile } from '../formats/find-samples.ts';
import { exemptResult, guardingInputs, isSameFile, noteInput, refuseToOverwrite } from '../formats/inputs.ts';
import { OutputFolder } from '../formats/output-folder.ts';
import { BATCH_FILES, BATCH_TABLES } from '../formats/unlisted-outputs.ts';
import { pool } from '../runtime/pool.ts';
import type { Progress } from '../runtime/progress.ts';
import { listed } from '../words.ts';
import { eventsFileOf } from './gate-task.ts';
import { mergeStage, type Merges } from './merge-stage.ts';
import { MERGED_FOLDER } from './merge-task.ts';
import { recipeIn, type Plan } from './plan.ts';
import { reportTasks, SUMMARY_FILE, summaryOf, writeSummary } from './reports.ts';
import { writeSession } from './results-session.ts';
import { onThisThread, onThreads } from './runners.ts';
import { Stages, type Listener } from './stages.ts';
import { claimFolder, clearEarlierRuns, hasPlan, placeFor, readResult, writePlan } from './store.ts';
import { STATISTICS_FILE, tablesOf, tallyOf, type Tally } from './tally.ts';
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
  readonly #folder: OutputFolder;
  /** Null until the folder has been claimed. */
  #release: (() => void) | null = null;
  #hasBegun = false;

  constructor(options: BatchOptions) {
    const { out, plan, jobs = availableParallelism(), runner, mayBlock } = options;
    this.#options = options;
    this.#place = placeFor(resolve(out), plan);
    this.#folder = new OutputFolder(out);
    const runnerFor = (tasks: number): Runner =>
      runner ?? (mayBlock && tasks <= FEW_TASKS ? onThisThread(plan) : onThreads(jobs));
    this.#stages = new Stages(this.#place, runnerFor, options);
    for (const note of recipeIn(plan)?.notes ?? []) options.warn?.(note);
  }

  /** The output folder has been removed since the batch began. The next run starts it afresh. */
  get hasLostFolder(): boolean {
    return this.#hasBegun ? !hasPlan(this.#place) : this.#release !== null && !existsSync(this.#place.out);
  }

  async run(found: Found, progress: Progress): Promise<BatchResult> {
    if (this.hasLostFolder) this.close();
    try {
      const result = await guardingInputs(() => this.#run(found, progress));
      if (!this.hasLostFolder) return result;
    } catch (error) {
      if (progress.signal.aborted || !this.hasLostFolder) throw error;
    }
    throw new InputError(`${this.#options.out}: the folder was removed during the run. Run the batch again.`);
  }

  async #run({ files, failures }: Found, progress: Progress): Promise<BatchResult> {
    const { plan, out, onFailure } = this.#options;
    const place = this.#place;
    const stages = this.#stages;
    failures.forEach((failure) => onFailure?.(failure));
    // A mistyped folder must not replace the results of an earlier run.
    if (files.length === 0)
      return { samples: 0, reused: 0, doubtful: 0, failures, session: null, sessionIsBehind: false };
    this.#guard(files);
    if (!this.#hasBegun) about(out, () => this.#begin());

    for (const { path } of files) stages.shown.set(resolve(path), path);
    const inputs = files.map(({ path, name }) => ({ path: resolve(path), name }));
    const merges: Merges = recipeIn(plan)?.merge
      ? await mergeStage(stages, place.out, inputs, this.#options, progress)
      : { files: inputs, failures: [], warnings: [], rows: [] };
    const tasks = merges.files.map((file): Task => ({ kind: 'gate', name: file.name, inputs: [file] }));
    const gated = await stages.run(tasks, progress);
    const tally = tallyOf(plan, gated, { ...merges, failures: [...failures, ...merges.failures] });
    if (plan.gating.kind === 'workspace' && tally.samples.length > 0 && tally.rows.length === 0) {
      const failure = {
        path: out,
        message: `${out}: nothing was counted, since the workspace has no gates for these samples.`,
      };
      tally.failures.push(failure);
      onFailure?.(failure);
    }
    const reports = reportTasks(tally);
    const current = reports.flatMap(({ task, key }) => {
      const result = readResult(place, task);
      return result?.key === key ? [{ task, outputs: result.outputs }] : [];
    });
    // Before the tables, so that no file of older results ever lies beside them.
    stages.forgetAllBut([...tasks, ...current.map(({ task }) => task)], ['gate', 'report']);
    this.#folder.removeStale(BATCH_FILES, [...tally.outputs, ...current.flatMap(({ outputs }) => outputs)]);
    this.#writeTables(tally);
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
    this.#hasBegun = false;
    this.#stages.forgetAllBut([]);
  }

  /** Makes the files inputs, which nothing may replace or remove. */
  #guard(files: readonly SampleFile[]): void {
    const { plan } = this.#options;
    const { out } = this.#place;
    for (const { path } of files) {
      // A recipe that merges passes over the merged files of an earlier run, and writes them again.
      if (recipeIn(plan)?.merge && resolve(path).startsWith(join(out, MERGED_FOLDER) + sep))
        exemptResult(path);
      else noteInput(path);
    }
    // Other threads and machines write these, and do not know the inputs.
    if (plan.events) for (const { name } of files) refuseToOverwrite(join(out, eventsFileOf(name)));
  }

  #begin(): void {
    const place = this.#place;
    const folder = this.#folder;
    this.#release ??= claimFolder(place.out);
    folder.adoptEarlierResults();
    folder.requireFree(STATISTICS_FILE);
    // An earlier run's tables must not pass for those of one that is killed. The others count only beside this one.
    folder.remove(STATISTICS_FILE);
    folder.removeStale(BATCH_TABLES);
    clearEarlierRuns(place);
    folder.remove(SUMMARY_FILE);
    writePlan(place, this.#options.plan);
    this.#hasBegun = true;
  }

  /** statistics.csv comes last, so that where it is, the others are too. */
  #writeTables(tally: Tally): void {
    const { plan, reword } = this.#options;
    const tables = tablesOf(plan, tally, reword);
    const [, statistics] = tables.pop()!;
    const names = tables.map(([name, text]) =>
      this.#tellIfRenamed(name, this.#folder.writeBeside(name, text, BATCH_TABLES)),
    );
    this.#folder.removeStale(BATCH_TABLES, [...names, STATISTICS_FILE]);
    this.#folder.write(STATISTICS_FILE, statistics, BATCH_TABLES);
  }

  #tellIfRenamed(wanted: string, name: string): string {
    const { out, warn } = this.#options;
    if (name !== wanted)
      warn?.(
        `${join(out, wanted)} is not as Sluice wrote it, so it stays. This run's is ${join(out, name)}.`,
      );
    return name;
  }

  /** They come last, since review need not wait for them. */
  async #writeReports(tasks: readonly Task[], tally: Tally, progress: Progress): Promise<void> {
    const { plan, mayBlock } = this.#options;
    const failures = (await this.#stages.run(tasks, progress)).flatMap(({ read }) => read().named);
    tally.failures.push(...failures);
    if (failures.length > 0) this.#writeTables(tally);
    if (tally.samples.length === 0) return;
    const summary = { out: this.#place.out, contents: summaryOf(this.#place.out, plan, tally) };
    const name = await (mayBlock ? writeSummary(summary) : pool.run(writeSummary, summary, progress));
    this.#tellIfRenamed(SUMMARY_FILE, name);
  }

  async #writeSession({ samples, failures }: Tally, progress: Progress): Promise<boolean> {
    const {
      plan: { gating },
      warn,
    } = this.#options;
    const path = join(this.#place.out, SESSION_NAME);
    const source = gating.kind === 'session' ? gating.path : null;
    // Sluice changes no input.
    if (source && isSameFile(source, path)) return true;
    const foreign = samples.filter(({ isForeign }) => isForeign).map(({ name }) => name);
    if (foreign.length > 0)
      warn?.(
        `${SESSION_NAME} leaves out ${listed(foreign, 5)}: the app cannot count them without ${REMEDIES.readingOptions}.`,
      );
    const entries = samples.filter(({ isForeign }) => !isForeign);
    if (entries.length === 0 && !existsSync(path)) return true;
    const unlisted = [...failures.map((failure) => resolve(failure.path)), ...foreign];
    return writeSession(this.#place, entries, unlisted, { ...progress, warn: warn ?? progress.warn });
  }
}
