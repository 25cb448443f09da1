/** Each way out of a fault, in the words that messages have for it. A command puts its flag there, and the app a button. */
export const REMEDIES = {
  recover: 'recover the complete events',
  keepBits: 'Reading without the mask keeps them',
  firstDataset: 'Data set 1 is the other',
  readingOptions: 'the options that they were read and matched with',
  matchDetectors: 'match channels by detector',
  chooseChannels: 'Name the channels to use',
  chooseClass: 'Name the class to compare',
  giveGates: 'needs drawn gates',
  giveExamples: 'needs example cells',
  giveMarks: 'needs marked stretches to learn from',
  giveNormals: 'needs normal samples',
  chooseSpecimens: 'Name a keyword or a pattern that tells',
  mergeEach: 'Merge them specimen by specimen',
  otherOutput: 'Choose another place for the results',
  queueAddress: 'the queue needs a URL',
  startWorker: 'Start a worker for it',
  relink: 'the file cannot be found',
} as const;
export type Remedy = keyof typeof REMEDIES;

/** An error that the user can mend. Any other error is a bug in Sluice. */
export class SluiceError extends Error {
  /** The remedy is read from the message, so it survives a subject in front and a passage between threads. */
  get remedy(): Remedy | undefined {
    return (Object.keys(REMEDIES) as Remedy[]).find((remedy) => this.message.includes(REMEDIES[remedy]));
  }
}

/** A fault in what the user gave us. Its message names the cause and, where there is one, the way out. */
export class InputError extends SluiceError {
  override name = 'InputError';
}

export interface Backup {
  /** The path of the session that it is of. */
  session: string;
  /** Of its last edit. */
  time: string;
}

/** A session that cannot be opened, and has a sound backup. */
export class DamagedSession extends InputError {
  readonly backup: Backup;

  constructor(message: string, backup: Backup) {
    super(message);
    this.backup = backup;
  }
}

/** A request that makes no sense whatever the files hold. */
export class UsageError extends SluiceError {
  override name = 'UsageError';
}

/** Takes a note for the user about something that was repaired, assumed or skipped. */
export type Warn = (message: string) => void;

/** Faults that go away with no change to any input, so that a watched folder is tried again. */
export const PASSING_FAULTS = {
  held: 'it is open in another program. Close it there and try again.',
  full: 'the disk is full. Free some space and try again.',
} as const;

export function isPassingFault(message: string): boolean {
  return message.includes(PASSING_FAULTS.held) || message.includes('the disk is full');
}

const NO_MEMORY =
  'there is not enough free memory for it. Close other programs, or use a machine with more memory.';

/** V8 gives a failed allocation no code. */
function lacksMemory(error: unknown): boolean {
  return (
    /^(ENOMEM|ERR_MEMORY_ALLOCATION_FAILED|ERR_WORKER_OUT_OF_MEMORY)$/.test(
      (error as NodeJS.ErrnoException | null)?.code ?? '',
    ) ||
    (error instanceof RangeError && /allocation failed/i.test(error.message))
  );
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder.',
  EACCES: 'permission was denied.',
  EPERM: 'permission was denied.',
  EISDIR: 'this is a folder, where a file is needed.',
  ENOTDIR: 'part of this path is a file, where a folder is needed.',
  EEXIST: 'part of this path is a file, where a folder is needed.',
  EROFS: 'the disk is read-only.',
  ENOSPC: PASSING_FAULTS.full,
  EDQUOT: PASSING_FAULTS.full,
  EBUSY: PASSING_FAULTS.held,
  ELOOP: 'its symbolic links form a loop.',
  ENAMETOOLONG: 'the name is too long.',
};

/** An input or system fault with its subject in front. Any other error is a bug, and is left as it is. */
export function naming(subject: string, error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (lacksMemory(error)) return new InputError(`${subject}: ${NO_MEMORY}`, { cause: error });
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  if (!(error instanceof InputError) && !syscall) return error;
  const cause = SYSTEM_CAUSES[code] ?? error.message;
  return cause.startsWith(`${subject}: `) ? error : new InputError(`${subject}: ${cause}`, { cause: error });
}

/** Runs `work`, and names `subject` in whatever goes wrong with it. */
export function about<T>(subject: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw naming(subject, error);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An error of the file system, with its file in front, or a lack of memory in a user's words. */
export function namingItsFile(error: unknown): unknown {
  const path = (error as NodeJS.ErrnoException | null)?.path;
  if (path) return naming(path, error);
  return lacksMemory(error) ? naming('the analysis', error) : error;
}

/** Puts `subject` in front of each warning. */
export function prefixed(subject: string, warn: Warn): Warn {
  return (message) => warn(`${subject}: ${message}`);
}

/** Passes each warning on only the first time. */
export function onceEach(warn: Warn): Warn {
  const seen = new Set<string>();
  return (message) => {
    if (!seen.has(message)) warn(message);
    seen.add(message);
  };
}

/** The work needs a newer Node than the one that is running. */
export class NodeVersionError extends SluiceError {
  override name = 'NodeVersionError';
}

/** How long work tells of its progress, and of what it repaired, assumed or skipped. */
export interface ProgressReporter {
  report(stage: string, done?: number, total?: number): void;
  warn: Warn;
}
