// A document costs far more as a tree than as text, so its marks are counted before it is parsed.
import { InputError } from '../errors.ts';
import { grouped } from '../words.ts';

/** FlowJo takes two levels for each level of gates. */
const MAX_DEPTH = 1000;
const MAX_NODES = 4_000_000;
const MAX_ATTRIBUTES = 500;
/** Marks inside these mean nothing. */
const CLOSERS: Record<string, string> = { '<!--': '-->', '<![CDATA[': ']]>', '<?': '?>', '"': '"', "'": "'" };

export function checkXmlLimits(text: string): void {
  const marks = /<!--|<!\[CDATA\[|<!ENTITY|<[?!/]?|\/?>|["']/g;
  let depth = 0;
  let nodes = 0;
  let attributes = 0;
  let isInTag = false;
  for (let found; (found = marks.exec(text));) {
    const [mark] = found;
    const isValue = mark === '"' || mark === "'";
    if (!isInTag && !mark.startsWith('<')) continue;
    if (mark === '<!ENTITY') throw new InputError('it declares XML entities, which Sluice never expands.');
    if (mark === '<' && ++depth > MAX_DEPTH)
      throw new InputError(`its elements are nested more than ${grouped(MAX_DEPTH)} deep.`);
    if (mark === '</' || mark === '/>') depth--;
    attributes = isValue ? attributes + 1 : 0;
    if (attributes > MAX_ATTRIBUTES)
      throw new InputError(`an element has more than ${MAX_ATTRIBUTES} attributes.`);
    if (mark !== '</' && !mark.endsWith('>') && ++nodes > MAX_NODES) {
      throw new InputError(
        `it has more than ${grouped(MAX_NODES)} elements and attributes. Save it in several parts.`,
      );
    }
    isInTag = isValue || mark === '<';
    if (!Object.hasOwn(CLOSERS, mark)) continue;
    const end = text.indexOf(CLOSERS[mark], marks.lastIndex);
    // The parser names what is not closed.
    if (end < 0) return;
    marks.lastIndex = end + CLOSERS[mark].length;
  }
}
