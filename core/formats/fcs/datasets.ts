import { InputError, type Warn } from '../../errors.ts';
import { quoted } from '../../words.ts';
import { type ByteSource, latin1 } from '../byte-source.ts';
import { decimal, type Keywords } from './keywords.ts';
import { parseText } from './text-segment.ts';

export const HEADER_BYTES = 58;
export const MAX_DATASETS = 10_000;
export const MAX_TEXT_BYTES = 32e6;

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

function readDataset(source: ByteSource, offset: number): { dataset: Dataset; textEnd: number } {
  const header = readHeader(source, offset);
  const warnings: string[] = [];
  const warn: Warn = (message) => warnings.push(message);
  const keywords = parseText(readSegment(source, offset, header.text), warn);
  const textEnd = Math.max(header.text.end, addSupplement(source, offset, header.text, keywords, warn));
  return { dataset: { offset, ...header, keywords, warnings }, textEnd };
}

/** Follows $NEXTDATA. A broken link ends the list with a warning, and costs no data set before it. */
export function listDatasets(source: ByteSource): Dataset[] {
  let { dataset, textEnd } = readDataset(source, 0);
  const datasets = [dataset];
  if (!dataset.keywords.has('$NEXTDATA'))
    dataset.warnings.push('$NEXTDATA is missing. One data set was assumed.');
  for (let next; (next = decimal(dataset.keywords.get('$NEXTDATA') || '0')) !== 0;) {
    if (datasets.length === MAX_DATASETS) throw new InputError(`it has more than ${MAX_DATASETS} data sets.`);
    try {
      if (!Number.isSafeInteger(next) || next < textEnd || dataset.offset + next >= source.size) {
        throw new InputError('$NEXTDATA points to no place where one could start.');
      }
      ({ dataset, textEnd } = readDataset(source, dataset.offset + next));
      datasets.push(dataset);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const note = `Data set ${datasets.length + 1} is announced but cannot be read: ${error.message}`;
      for (const { warnings } of datasets) warnings.push(note);
      break;
    }
  }
  return datasets;
}
