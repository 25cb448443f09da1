import { isUtf8 } from 'node:buffer';
import { InputError, type Warn } from '../../errors.ts';
import { grouped, listed, quoted } from '../../words.ts';
import { latin1 } from '../byte-source.ts';

const MAX_KEYWORDS = 200_000;

/** The segment without its opening and closing delimiters, or the padding after them. */
function bodyOf(text: string, warn: Warn): string {
  const [delimiter] = text;
  let end = text.length;
  while (end > 1 && text[end - 1] !== delimiter && text[end - 1] <= ' ') end--;
  let closers = 0;
  while (closers < end - 1 && text[end - 1 - closers] === delimiter) closers++;
  if (closers === 0) warn('TEXT lacks its closing delimiter.');
  else if (closers % 2 === 0) warn('TEXT ends in a repeated delimiter.');
  return text.slice(1, end - (closers % 2 === 0 ? closers : 1));
}

/** Names and values in turn. With `emptyValues`, a doubled delimiter after a name is no escape. */
function tokensOf(body: string, delimiter: string, emptyValues: boolean): string[] {
  const tokens: string[] = [];
  for (let start = 0, from = 0; from <= body.length;) {
    const found = body.indexOf(delimiter, from);
    const end = found < 0 ? body.length : found;
    const canEscape = !emptyValues || (tokens.length % 2 === 1 && end > start);
    if (canEscape && body[end + 1] === delimiter) from = end + 2;
    else {
      if (tokens.length === 2 * MAX_KEYWORDS)
        throw new InputError(`TEXT has more than ${grouped(MAX_KEYWORDS)} keywords.`);
      tokens.push(
        body
          .slice(start, end)
          .split(delimiter + delimiter)
          .join(delimiter),
      );
      start = from = end + 1;
    }
  }
  return tokens;
}

/** Read by the standard, an empty value joins two names into one, which a name's prefix gives away. */
function isTwoNames(name: string, delimiter: string): boolean {
  const parts = name.split(delimiter, MAX_KEYWORDS);
  return parts.length > 1 && parts.some((part) => /^\s*[$&#@]/.test(part));
}

/** The keywords of a TEXT segment, by upper-case name and without outer space. */
export function parseText(bytes: Uint8Array, warn: Warn): Map<string, string> {
  const text = latin1(bytes);
  const [delimiter] = text;
  const body = bodyOf(text, warn);
  let tokens = tokensOf(body, delimiter, false);
  if (tokens.some((token, index) => index % 2 === 0 && isTwoNames(token, delimiter))) {
    warn('Some keywords have empty values, which the standard forbids. They were read as empty.');
    tokens = tokensOf(body, delimiter, true);
  }

  let isLatin1 = false;
  const decoded = tokens.map((token) => {
    if (/^[ -~]*$/.test(token)) return token.trim();
    const raw = Buffer.from(token, 'latin1');
    const valid = isUtf8(raw);
    isLatin1 ||= !valid;
    return (valid ? raw.toString() : token).replaceAll('\0', '').trim();
  });
  if (isLatin1) warn('Some keywords are not UTF-8, and were read as Latin-1.');
  const leftover = decoded.length % 2 === 1 ? decoded.pop() : '';
  if (leftover) warn(`TEXT ends in ${quoted(leftover)}, which has no value and was left out.`);

  const keywords = new Map<string, string>();
  const repeated = new Set<string>();
  for (let index = 0; index < decoded.length; index += 2) {
    const name = decoded[index].toUpperCase();
    const value = decoded[index + 1];
    if ((keywords.get(name) ?? value) !== value) repeated.add(name);
    keywords.set(name, value);
  }
  if (repeated.size > 0)
    warn(`Of the different values given for ${listed([...repeated], 5)}, the last was used.`);
  return keywords;
}
