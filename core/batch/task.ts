// The units of a batch's work. Each reads whole files, and leaves its result in the output folder.
import type { Gate, GateTree } from '../cytometry/gates/gate.ts';
import type { Warn } from '../errors.ts';
import type { Compensation } from '../formats/load-sample.ts';
import type { QualityRow } from '../operations/quality/tables.ts';
import type { BurdenRow } from '../operations/rank/burden.ts';
import type { StatisticsRow } from '../report/statistics-table.ts';
import type { FileRecord, Group, SampleRecord, Version } from '../session/records.ts';
import { fingerprint, type Plan } from './plan.ts';
import type { Template } from './template.ts';

export const SESSION_NAME = 'results.sluice';

export interface Task {
  kind: 'survey' | 'merge' | 'gate' | 'report';
  /** Of its file, specimen or case. No other task of its kind has it. */
  name: string;
  /** By full path. Without a data set, all of the file's are meant. */
  inputs: { path: string; name: string; dataset?: number }[];
  /** The heading of a report, whose name had to be fit for a file. */
  title?: string;
}

/** Where a run keeps its plan and its results. */
export interface Place {
  out: string;
  /** A fingerprint of the plan and of Sluice's release. */
  run: string;
}

export interface Tube {
  name: string;
  panel: string;
  file: Omit<FileRecord, 'id'>;
}

/** What a session needs to count a sample as the batch did. */
export interface SessionEntry {
  /** Its group in the session that gave the gates. */
  group?: string;
  details: SampleRecord['details'];
  channels: Omit<Group['channels'][number], 'scale'>[];
  /** Given where the file is too large to read again for them. */
  scales?: Group['channels'][number]['scale'][];
  compensation: Compensation;
  gates: Gate[];
  matrices: GateTree['matrices'];
  reviews: Record<string, NonNullable<Version['review']>>;
}

export interface SampleResult extends Tube {
  rows: StatisticsRow[];
  burden?: BurdenRow;
  quality: QualityRow;
  member: SessionEntry;
  /** The app would count it differently, since it lacks an option that was used. */
  isForeign: boolean;
}

export interface Findings {
  tubes: Tube[];
  samples: SampleResult[];
  warnings: [sample: string, warning: string][];
  /** Each begins with the full path of its file, or with the task's name. */
  failures: string[];
  /** The files that were written, from the output folder. */
  outputs: string[];
}

export interface Result extends Findings {
  /** A fingerprint of the task and of its inputs' content. */
  key: string;
  outputHashes: string[];
}

/** A result is in the store under `key`, or the task ended its worker. */
export type Receipt = { key: string; reused: boolean } | { death: string };

/** Does tasks in some place. It rejects if the run cannot go on, as on a full disk. */
export interface Runner {
  run(
    place: Place,
    tasks: readonly Task[],
    signal: AbortSignal,
    onDone: (index: number, receipt: Receipt) => void,
  ): Promise<void>;
}

/** For a process that takes tasks from a queue. */
export interface WorkerOptions {
  jobs: number;
  /** In milliseconds. A task goes to another worker when this one has been silent for so long. */
  lease: number;
  warn: Warn;
  onReady(): void;
  onTask(name: string): void;
}

/** `hashes` are of the inputs' content. */
export function keyOf(task: Task, hashes: readonly string[]): string {
  return fingerprint([task, hashes]);
}

export function noFindings(): Findings {
  return { tubes: [], samples: [], warnings: [], failures: [], outputs: [] };
}

/** What a task is given. It adds to `findings` as it goes. */
export interface Work {
  plan: Plan;
  /** Gives the template of a sample's group. */
  templateOf(group?: string): Template;
  out: string;
  task: Task;
  /** Of its inputs' content. */
  hashes: string[];
  findings: Findings;
}
