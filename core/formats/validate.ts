import type * as z from 'zod';
import { InputError, messageOf, UsageError } from '../errors.ts';
import { counted } from '../words.ts';

const TYPES: Record<string, string> = {
  string: 'text',
  int: 'a whole number',
  number: 'a finite number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
};

/** For a fault that its schema has no message for, since the validator's own words mean little to a user. */
function inPlainWords(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'invalid_type')
    return issue.input === undefined
      ? 'a value is missing'
      : `${TYPES[issue.expected] ?? 'a set of named values'} is needed`;
  if (issue.code === 'invalid_value') return `the value must be ${issue.values.map(String).join(' or ')}`;
  if (issue.code === 'unrecognized_keys') return `there is no field ${issue.keys.join(' or ')}`;
  if (issue.code !== 'too_small' && issue.code !== 'too_big')
    return 'a value is not of the form that is needed';
  const [limit, closed, open] =
    issue.code === 'too_small' ? [issue.minimum, 'at least', 'above'] : [issue.maximum, 'at most', 'below'];
  if (issue.origin !== 'array' && issue.origin !== 'string')
    return `the number must be ${issue.inclusive ? closed : open} ${limit}`;
  const unit = issue.origin === 'array' ? 'item' : 'character';
  return `there must be ${issue.exact ? 'exactly' : closed} ${counted(Number(limit), unit)}`;
}

/** The value as the schema types it, or an error that names the first fault. */
export function validated<T>(schema: z.ZodType<T>, value: unknown, { showPlace = false } = {}): T {
  const result = schema.safeParse(value, { error: inPlainWords });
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
