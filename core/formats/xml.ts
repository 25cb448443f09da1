import { createRequire } from 'node:module';
import type { Element } from '@xmldom/xmldom';
import { InputError, messageOf } from '../errors.ts';
import { grouped, quoted } from '../words.ts';

/** FlowJo takes two levels for each level of gates. */
const MAX_DEPTH = 1000;
const MAX_NODES = 4_000_000;
const MAX_ATTRIBUTES = 500;

// A document costs far more as a tree than as text, so its marks are counted before it is parsed.

/** Marks inside these mean nothing. */
const CLOSERS: Record<string, string> = { '<!--': '-->', '<![CDATA[': ']]>', '<?': '?>', '"': '"', "'": "'" };

function checkXmlLimits(text: string): void {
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

export type { Element };

export const MAX_XML_MEGABYTES = 100;

/** The root element. Entities are never expanded or fetched. */
export function parseXml(text: string): Element {
  if (text.trim() === '') throw new InputError('the file is empty.');
  checkXmlLimits(text);
  let fault: string | undefined;
  // Loaded here, since its table of entities would slow the start of every command.
  const { DOMParser }: typeof import('@xmldom/xmldom') = createRequire(import.meta.url)('@xmldom/xmldom');
  const parser = new DOMParser({
    onError(level, message, context) {
      if (level === 'warning' && message.includes('replacement character')) return;
      const line = context?.locator?.lineNumber;
      fault ??= `${line ? `line ${line}: ` : ''}${message.split('\n')[0].slice(0, 200)}`;
      throw new Error(message);
    },
  });
  try {
    return parser.parseFromString(text.trimStart(), 'text/xml').documentElement!;
  } catch (error) {
    throw new InputError(`it is not well-formed XML (${fault ?? messageOf(error)}).`);
  }
}

/** The direct children, or those of one name. Prefixes vary between writers, so they are ignored. */
export function childrenOf(element: Element | undefined, name?: string): Element[] {
  const children: Element[] = [];
  for (let child = element?.firstChild; child; child = child.nextSibling) {
    if (child.nodeType === child.ELEMENT_NODE && (!name || child.localName === name))
      children.push(child as Element);
  }
  return children;
}

/** The `item` elements in each `list` of the parent. */
export function itemsOf(parent: Element | undefined, list: string, item: string): Element[] {
  return childrenOf(parent, list).flatMap((element) => childrenOf(element, item));
}

export function requiredChild(element: Element, name: string): Element {
  const [child] = childrenOf(element, name);
  if (!child) throw new InputError(`<${element.localName}> needs a <${name}>.`);
  return child;
}

/** FlowJo 10.0 has its Gating-ML 1.5 namespaces under the second. */
const STANDARD_HOSTS = /isac-net\.org|flowcyt\.sourceforge\.net/;

/** In any letter case. Gating-ML lets other vocabularies add attributes, whose names mean nothing here. */
export function attributeOf(element: Element | undefined, name: string): string | undefined {
  const wanted = name.toLowerCase();
  const [first, ...others] = [...(element?.attributes ?? [])].filter(
    ({ localName, namespaceURI }) =>
      localName?.toLowerCase() === wanted &&
      (!namespaceURI || namespaceURI === element?.namespaceURI || STANDARD_HOSTS.test(namespaceURI)),
  );
  return (others.find(({ prefix, localName }) => prefix && localName === name) ?? first)?.value;
}

export function requiredAttribute(element: Element, name: string): string {
  const value = attributeOf(element, name);
  if (!value) throw new InputError(`<${element.localName}> needs the attribute ${name}.`);
  return value;
}

/** An xsd:double. */
export function xmlNumber(text: string): number {
  const plain = text.trim();
  if (/^[+-]?INF(INITY)?$/i.test(plain)) return plain.startsWith('-') ? -Infinity : Infinity;
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return Number(plain);
  throw new InputError(`${quoted(text)} is no number. XML needs a decimal point, and no separators.`);
}

export function numberAttribute(element: Element, name: string): number {
  return xmlNumber(requiredAttribute(element, name));
}

/** An xsd:boolean that is false when absent. */
export function flagAttribute(element: Element, name: string): boolean {
  const text = attributeOf(element, name)?.trim().toLowerCase() ?? 'false';
  if (!['true', 'false', '1', '0'].includes(text))
    throw new InputError(`${name} is ${quoted(text)}, not true or false.`);
  return text === 'true' || text === '1';
}

export interface XmlNode {
  tag: string;
  attributes: Record<string, string | number | boolean | null | undefined>;
  content: XmlNode[] | string;
}

/** Attributes that are null or undefined are left out. */
export function node(
  tag: string,
  attributes: XmlNode['attributes'] = {},
  content: XmlNode['content'] = [],
): XmlNode {
  return { tag, attributes, content };
}

function escaped(value: string | number | boolean): string {
  // XML cannot hold most control characters in any form.
  const text = String(value)
    .toWellFormed()
    .replaceAll(/[^\t\n\r -\uFFFD\u{10000}-\u{10FFFF}]/gu, ' ');
  return text.replaceAll(/[&<>"\t\n\r\x85\u2028\u2029]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function formatXml({ tag, attributes, content }: XmlNode, indent = ''): string {
  const pairs = Object.entries(attributes).map(([name, value]) =>
    value === null || value === undefined ? '' : ` ${name}="${escaped(value)}"`,
  );
  const start = `${indent}<${tag}${pairs.join('')}`;
  if (typeof content === 'string') return `${start}>${escaped(content)}</${tag}>\n`;
  if (content.length === 0) return `${start}/>\n`;
  return `${start}>\n${content.map((child) => formatXml(child, `${indent}  `)).join('')}${indent}</${tag}>\n`;
}
