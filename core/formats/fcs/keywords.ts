import { InputError } from '../../errors.ts';
import { quoted } from '../../words.ts';

/** By upper-case name. */
export type Keywords = ReadonlyMap<string, string>;

/** Marks a file whose stored values Sluice has compensated. */
export const COMPENSATED_KEYWORD = 'SLUICE_COMPENSATED';

/** NaN unless the text is one decimal number. A comma can only be a decimal comma here. */
export function decimal(text: string | undefined): number {
  const plain = text?.trim().replace(',', '.') ?? '';
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
}

export function required(keywords: Keywords, name: string): string {
  const value = keywords.get(name);
  if (!value) throw new InputError(`the required keyword ${name} is missing, so the events cannot be read.`);
  return value;
}

export function wholeNumber(keywords: Keywords, name: string): number {
  const text = required(keywords, name);
  const value = text.includes(',') ? NaN : decimal(text);
  if (!Number.isSafeInteger(value) || value < 0) {
    throw new InputError(`${name} is ${quoted(text)}, where a whole number is needed.`);
  }
  return value;
}

/** Holds what was said of a merge when it was made. */
export const MERGE_KEYWORD = 'SLUICE_MERGE_NOTES';
