import { sum } from 'd3-array';
import { InputError, type Warn } from '../../errors.ts';
import { sharedColumn } from '../../kernels/columns.ts';
import type { Column } from '../../kernels/native.ts';
import { counted, quoted } from '../../words.ts';
import { type ByteSource, latin1 } from '../byte-source.ts';
import type { StoredChannel } from './channels.ts';
import { claimsOf, placeEvents, salvageEvents, statedEvents } from './data-segment.ts';
import type { Dataset } from './datasets.ts';
import { decimal } from './keywords.ts';

const MAX_BYTES = 500e6;

/** The values' texts, event by event. */
interface Fields {
  events: number;
  texts: Iterable<string>;
}

function textAt(source: ByteSource, start: number, length: number): string {
  if (length > MAX_BYTES)
    throw new InputError(`ASCII data is read up to ${MAX_BYTES / 1e6} MB, and this is more.`);
  return latin1(source.read(start, length));
}

function fixedFields(
  source: ByteSource,
  dataset: Dataset,
  widths: number[],
  recover: boolean,
  warn: Warn,
): Fields {
  const eventBytes = sum(widths);
  const { start, events, notes } =
    placeEvents(dataset, source.size, eventBytes) ?? salvageEvents(dataset, source.size, eventBytes, recover);
  notes.forEach((note) => warn(note));
  const text = textAt(source, start, events * eventBytes);
  function* texts(): Generator<string> {
    for (let at = 0; at < text.length;) for (const width of widths) yield text.slice(at, (at += width));
  }
  return { events, texts: texts() };
}

function separatedFields(source: ByteSource, dataset: Dataset, channels: number): Fields {
  const [claim] = claimsOf(dataset).claims;
  if (claim && dataset.offset + claim.end > source.size)
    throw new InputError('the file is truncated. Copy it again.');
  const text = claim
    ? textAt(source, dataset.offset + claim.begin, Math.max(0, claim.end - claim.begin + 1))
    : '';
  function* texts(): Generator<string> {
    for (const [field] of text.matchAll(/[^\s,]+/g)) yield field;
  }
  const values = sum(texts(), () => 1);
  const events = statedEvents(dataset) ?? Math.floor(values / channels);
  if (values !== events * channels) {
    throw new InputError(
      `${counted(events, 'event')} need ${events * channels} values, but DATA holds ${values}.`,
    );
  }
  return { events, texts: texts() };
}

export function readAsciiEvents(
  source: ByteSource,
  dataset: Dataset,
  channels: StoredChannel[],
  recover: boolean,
  warn: Warn,
): Column[] {
  const widths = channels.map(({ width }) => width);
  if (channels.some(({ type, width }) => type !== 'A' || (width === 0) !== (widths[0] === 0))) {
    throw new InputError('the channels mix ASCII with another way of storing values.');
  }
  const { events, texts } =
    widths[0] === 0
      ? separatedFields(source, dataset, channels.length)
      : fixedFields(source, dataset, widths, recover, warn);
  const columns = channels.map(() => sharedColumn(events, 'double'));
  let index = 0;
  for (const text of texts) {
    const event = Math.floor(index / channels.length);
    const value = decimal(text);
    if (Number.isNaN(value))
      throw new InputError(`event ${event + 1} holds ${quoted(text)}, which is no number.`);
    columns[index++ % channels.length][event] = value;
  }
  return columns;
}
