import type * as z from 'zod';
import { InputError, messageOf, UsageError } from '../errors.ts';

/** The value as the schema types it, or an error that names the first fault. */
export function validated<T>(schema: z.ZodType<T>, value: unknown, { showPlace = false } = {}): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ message, path }] = result.error.issues;
  const place = showPlace && path.length > 0 ? `at ${path.join('.')}: ` : '';
  throw new InputError(`${place}${message.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}.`);
}

/** The same for what a program asks for, where a fault is one of usage and not of a file. */
export function checkedUsage<T>(schema: z.ZodType<T>, value: unknown): T {
  try {
    return validated(schema, value, { showPlace: true });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
