import { InputError, type Warn } from '../../errors.ts';
import { counted, grouped, quoted } from '../../words.ts';
import { type ByteSource, latin1 } from '../byte-source.ts';
import { decimal, type Keywords } from './keywords.ts';
import { parseText } from './text-segment.ts';

export const HEADER_BYTES = 58;
const MAX_DATASETS = 10_000;
const MAX_TEXT_BYTES = 32e6;
/** Of all data sets together. */
const MAX_IN_FILE = { keywords: 5_000_000, textBytes: 500e6 };

/** The first and last byte, counted from the start of the data set. */
export interface Span {
  begin: number;
  end: number;
}

/** A data set's HEADER and TEXT. */
export interface Dataset {
  /** Where it starts in the file. */
  offset: number;
  version: string;
  text: Span;
  /** Where the HEADER puts the events. */
  data: Span;
  keywords: Keywords;
  warnings: string[];
}

function readHeader(source: ByteSource, offset: number): Pick<Dataset, 'version' | 'text' | 'data'> {
  const header = latin1(source.read(offset, HEADER_BYTES));
  const version = /^FCS(\d\.\d)/.exec(header)?.[1];
  if (header === '') throw new InputError('the file is empty.');
  if (!version) throw new InputError(`this is no FCS file: it starts with ${quoted(header.slice(0, 6))}.`);
  if (!['2.0', '3.0', '3.1', '3.2'].includes(version)) {
    throw new InputError(`FCS ${version} is not supported. Export the file as FCS 2.0, 3.0, 3.1 or 3.2.`);
  }
  if (header.length < HEADER_BYTES) throw new InputError('the file ends inside its HEADER. Copy it again.');
  const [textBegin, textEnd, begin, end] = [10, 18, 26, 34].map((at) => {
    const field = header.slice(at, at + 8).trim();
    return /^\d+$/.test(field) ? Number(field) : 0;
  });
  // Some writers count DATA's first byte as TEXT's last.
  return {
    version,
    text: { begin: textBegin, end: textEnd === begin ? textEnd - 1 : textEnd },
    data: { begin, end },
  };
}

function readSegment(source: ByteSource, offset: number, { begin, end }: Span): Uint8Array {
  if (!(begin >= HEADER_BYTES && end > begin))
    throw new InputError('the HEADER gives no valid place for TEXT.');
  if (end - begin > MAX_TEXT_BYTES)
    throw new InputError(`TEXT is over the limit of ${MAX_TEXT_BYTES / 1e6} MB.`);
  if (offset + end > source.size) throw new InputError('the file ends inside its TEXT. Copy it again.');
  return source.read(offset + begin, end - begin + 1);
}

/** Adds the supplemental keywords, and returns where they end. */
function addSupplement(
  source: ByteSource,
  offset: number,
  text: Span,
  keywords: Map<string, string>,
  warn: Warn,
): number {
  const [begin, end] = ['$BEGINSTEXT', '$ENDSTEXT'].map((name) => decimal(keywords.get(name)));
  if (!(begin > 0 && end > begin) || begin === text.begin) return 0;
  const [delimiter] = source.read(offset + text.begin, 1);
  const fits = Number.isInteger(begin) && Number.isInteger(end) && end - begin <= MAX_TEXT_BYTES;
  if (!fits || offset + end > source.size || source.read(offset + begin, 1)[0] !== delimiter) {
    warn('The supplemental TEXT holds no keywords that can be read, and was skipped.');
    return 0;
  }
  const supplement = parseText(source.read(offset + begin, end - begin + 1), (note) =>
    warn(`Supplement: ${note}`),
  );
  for (const [name, value] of supplement) if (!keywords.has(name)) keywords.set(name, value);
  return end;
}

interface Parsed {
  dataset: Dataset;
  textEnd: number;
}

function readDataset(source: ByteSource, offset: number): Parsed {
  const header = readHeader(source, offset);
  const warnings: string[] = [];
  const warn: Warn = (message) => warnings.push(message);
  const keywords = parseText(readSegment(source, offset, header.text), warn);
  const textEnd = Math.max(header.text.end, addSupplement(source, offset, header.text, keywords, warn));
  return { dataset: { offset, ...header, keywords, warnings }, textEnd };
}

/** Where the data sets of a file start, and what ended the list if it was a broken link. */
interface Chain {
  offsets: number[];
  notes: string[];
}

/** Follows $NEXTDATA. A broken link ends the list with a note, and costs no data set before it. */
function followChain(source: ByteSource, { dataset, textEnd }: Parsed): Chain {
  const offsets = [0];
  if (!dataset.keywords.has('$NEXTDATA'))
    return { offsets, notes: ['$NEXTDATA is missing. One data set was assumed.'] };
  let [keywords, textBytes] = [0, 0];
  for (let next; (next = decimal(dataset.keywords.get('$NEXTDATA') || '0')) !== 0;) {
    if (offsets.length === MAX_DATASETS) throw new InputError(`it has more than ${MAX_DATASETS} data sets.`);
    keywords += dataset.keywords.size;
    textBytes += dataset.text.end - dataset.text.begin;
    if (keywords > MAX_IN_FILE.keywords || textBytes > MAX_IN_FILE.textBytes) {
      throw new InputError(
        `its data sets have more than ${grouped(MAX_IN_FILE.keywords)} keywords or ${MAX_IN_FILE.textBytes / 1e6} MB of TEXT.`,
      );
    }
    try {
      if (!Number.isSafeInteger(next) || next < textEnd || dataset.offset + next >= source.size) {
        throw new InputError('$NEXTDATA points to no place where one could start.');
      }
      ({ dataset, textEnd } = readDataset(source, dataset.offset + next));
      offsets.push(dataset.offset);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const note = `Data set ${offsets.length + 1} is announced but cannot be read: ${error.message}`;
      return { offsets, notes: [note] };
    }
  }
  return { offsets, notes: [] };
}

/** A plate's wells are read one after another, and each would otherwise parse the TEXT of all. */
let lastPlate: { stamp: string; chain: Chain } | undefined;

function chainOf(source: ByteSource, first: Parsed): Chain {
  const { stamp } = source;
  if (lastPlate && lastPlate.stamp === stamp) return lastPlate.chain;
  const chain = followChain(source, first);
  if (stamp && chain.offsets.length > 2) lastPlate = { stamp, chain };
  return chain;
}

/** The data sets of a file. The keywords of later ones are parsed on request. */
export interface Datasets {
  count: number;
  /** Counted from 1. */
  at(number: number): Dataset;
}

export function datasetsOf(source: ByteSource): Datasets {
  const first = readDataset(source, 0);
  const { offsets, notes } = chainOf(source, first);
  function at(number: number): Dataset {
    const offset = offsets[number - 1];
    if (offset === undefined)
      throw new InputError(`there is no data set ${number}: it has ${counted(offsets.length, 'data set')}.`);
    const { dataset } = offset === 0 ? first : readDataset(source, offset);
    return { ...dataset, warnings: [...dataset.warnings, ...notes] };
  }
  return { count: offsets.length, at };
}
