/** A fault in what the user gave us. Its message names the cause and, where there is one, the way out. */
export class InputError extends Error {}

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
export class UsageError extends Error {}

/** Takes a note for the user about something that was repaired, assumed or skipped. */
export type Warn = (message: string) => void;

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder.',
  EACCES: 'permission was denied.',
  EPERM: 'permission was denied.',
  EISDIR: 'this is a folder, where a file is needed.',
  ENOTDIR: 'part of this path is a file, where a folder is needed.',
  EEXIST: 'part of this path is a file, where a folder is needed.',
  EROFS: 'the disk is read-only.',
  ENOSPC: 'the disk is full. Free some space and try again.',
  ELOOP: 'its symbolic links form a loop.',
  ENAMETOOLONG: 'the name is too long.',
};

/** An input or system fault with its subject in front. Any other error is a bug, and is left as it is. */
export function naming(subject: string, error: unknown): unknown {
  if (!(error instanceof Error)) return error;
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
