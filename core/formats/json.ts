import { InputError, messageOf } from '../errors.ts';
import { grouped } from '../words.ts';

export const MAX_JSON_MEGABYTES = 200;
const MAX_DEPTH = 100;
const MAX_CONTAINERS = 5_000_000;

/** Three bytes of text can become an object, and whatever walks the result recurses, so both are counted first. */
function checkLimits(text: string): void {
  let depth = 0;
  let containers = 0;
  let isInString = false;
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (mark === '"') isInString = !isInString;
    else if (isInString) at += mark === '\\' ? 1 : 0;
    else if (mark === ']' || mark === '}') depth--;
    else if (mark === '[' || mark === '{') {
      if (++depth > MAX_DEPTH) throw new InputError(`it is nested more than ${MAX_DEPTH} deep.`);
      if (++containers > MAX_CONTAINERS)
        throw new InputError(`it has more than ${grouped(MAX_CONTAINERS)} lists and objects.`);
    }
  }
}

/** `noun` says what the text should have been. */
export function parseJson(text: string, noun: string): unknown {
  if (text.trim() === '') throw new InputError('the file is empty.');
  checkLimits(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is no ${noun}, or a damaged one (${messageOf(error)}).`);
  }
}
