import { InputError } from '../../errors.ts';

/** Stands in for a part of a workspace that cannot be used, so that the rest can still arrive. */
export interface Fault {
  fault: string;
}

export function attempt<T>(work: () => T): T | Fault {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return { fault: error.message };
    throw error;
  }
}

export function isFault(value: unknown): value is Fault {
  return typeof value === 'object' && value !== null && 'fault' in value;
}
