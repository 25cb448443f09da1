import { InputError, REMEDIES, type Warn } from '../../errors.ts';
import { counted } from '../../words.ts';
import { latin1, type ByteSource } from '../byte-source.ts';
import { HEADER_BYTES, type Dataset, type Span } from './datasets.ts';
import { decimal, wholeNumber } from './keywords.ts';

/** What a HEADER may hold in place of an offset that is too long for it. */
const OVERFLOW = 99_999_999;

/** Where a data set's events lie, and the repairs that it took to say so. */
export interface Placement {
  /** From the start of the file. */
  start: number;
  events: number;
  notes: string[];
}

interface Claim extends Span {
  by: 'HEADER' | 'TEXT';
}

const lengthOf = ({ begin, end }: Span): number => end - begin + 1;

/** The different places that HEADER and TEXT give for DATA, the HEADER's first. */
export function claimsOf({ data, text, keywords }: Dataset): { claims: Claim[]; notes: string[] } {
  const [begin, end] = ['$BEGINDATA', '$ENDDATA'].map((name) => decimal(keywords.get(name)));
  const inText = Number.isSafeInteger(begin) && Number.isSafeInteger(end) && begin > 0;
  const inHeader =
    data.begin > 0 && !(inText && (data.begin === OVERFLOW || [0, OVERFLOW].includes(data.end)));
  const claims: Claim[] = inHeader ? [{ by: 'HEADER', ...data }] : [];
  if (inText && !(inHeader && begin === data.begin && end === data.end))
    claims.push({ by: 'TEXT', begin, end });

  const possible = claims.filter(
    (claim) => claim.begin >= text.end || (claim.begin >= HEADER_BYTES && claim.end <= text.begin),
  );
  const notes =
    claims.length > possible.length
      ? ['One of the offsets given for DATA lies inside TEXT, and was ignored.']
      : [];
  if (!inHeader && inText && end <= OVERFLOW)
    notes.push('The HEADER gives no offsets for DATA. Those in TEXT were used.');
  return { claims: possible, notes };
}

export function statedEvents({ keywords }: Dataset): number | null {
  return keywords.get('$TOT') ? wholeNumber(keywords, '$TOT') : null;
}

/** Null where no claim fits events of this size. */
export function placeEvents(dataset: Dataset, fileSize: number, eventBytes: number): Placement | null {
  const { claims, notes } = claimsOf(dataset);
  const stated = statedEvents(dataset);
  if (stated === 0 && claims.every((claim) => lengthOf(claim) <= 1))
    return { start: 0, events: 0, notes: [] };

  // Between two claims, only the common slip of one byte is forgiven.
  const tolerance = claims.length > 1 || stated === null ? 1 : Math.max(1, eventBytes - 1);
  const measured = claims.map((claim) => {
    const events = stated ?? Math.floor(lengthOf(claim) / eventBytes);
    const needed = Math.ceil(events * eventBytes - 1e-6);
    const exists = events >= 0 && dataset.offset + claim.begin + needed <= fileSize;
    return { ...claim, events, exists, slack: lengthOf(claim) - needed };
  });
  const fitting = measured.filter(({ exists, slack }) => exists && slack >= 0 && slack <= tolerance);
  // Where both end alike, the one with a byte to spare starts a byte early.
  if (fitting.length === 2 && fitting[0].end === fitting[1].end) fitting.sort((a, b) => a.slack - b.slack);
  const endless = measured.filter(
    ({ exists, begin, end }) => exists && stated !== null && (end === begin || end === 0),
  );
  const chosen =
    fitting[0] ?? (claims.every(({ begin }) => begin === claims[0].begin) ? endless[0] : undefined);
  if (!chosen) return null;

  if (claims.length > 1)
    notes.push(`HEADER and TEXT disagree on where DATA lies. The ${chosen.by} offsets were used.`);
  if (chosen.slack > 0)
    notes.push(`DATA is declared ${counted(chosen.slack, 'byte')} longer than its events need.`);
  if (chosen.slack < 0) notes.push('The end of DATA is not stated, and was worked out from $TOT.');
  if (stated === null)
    notes.push('$TOT is missing. The number of events was worked out from the length of DATA.');
  return { start: dataset.offset + chosen.begin, events: chosen.events, notes };
}

/** For DATA that fits no claim: its complete events if `recover` is set, and otherwise the reason to refuse it. */
export function salvageEvents(
  dataset: Dataset,
  fileSize: number,
  eventBytes: number,
  recover: boolean,
): Placement {
  const all = claimsOf(dataset).claims;
  const needed = (statedEvents(dataset) ?? NaN) * eventBytes;
  // A claim of the right length that fits no longer has lost its end.
  const cut = all.find((claim) => [0, 1].includes(lengthOf(claim) - needed));
  const claims = cut ? [cut] : all;
  if (claims.length === 0) throw new InputError('neither HEADER nor TEXT gives a possible place for DATA.');
  if (claims.some(({ begin }) => begin !== claims[0].begin)) {
    const places = claims.map(({ by, begin, end }) => `${by} says bytes ${begin} to ${end}`).join(', ');
    throw new InputError(
      `DATA cannot be found: ${places}, and neither fits the events. Export the file again.`,
    );
  }
  const start = dataset.offset + claims[0].begin;
  const declared = Math.max(...claims.map(lengthOf));
  const events = Math.max(
    0,
    Math.floor(Math.min(declared > 1 ? declared : Infinity, fileSize - start) / eventBytes),
  );
  const promised = statedEvents(dataset) ?? Math.ceil(declared / eventBytes);
  const counts = `${counted(promised, 'event')} are announced, but DATA holds ${counted(events, 'complete event')}`;
  if (recover && events > 0) return { start, events, notes: [`${counts}. Those were recovered.`] };
  const cause = start + declared > fileSize + 1 ? 'the file is truncated' : '$TOT does not match DATA';
  const recovery = events > 0 ? `, or ${REMEDIES.recover}` : '';
  throw new InputError(`${cause}: ${counts}. Copy the file from the instrument again${recovery}.`);
}

const CONVERSION_PROBE_BYTES = 65_536;
/** Measurements hold the sequence EF BF BD once in 16 million bytes, and end 1 line feed in 256 with a return. */
const LEAST_SIGNS = 8;
/** A file of so few events is a made-up example, whose bytes may be anything. */
const LEAST_CONCLUSIVE_BYTES = 1000;

/** A program that took the file for text has replaced bytes of DATA, or put a return before each line feed. */
export function refuseConvertedText(source: ByteSource, dataset: Dataset, warn: Warn): void {
  const claim = claimsOf(dataset).claims.at(-1);
  if (!claim) return;
  const data = latin1(
    source.read(dataset.offset + claim.begin, Math.min(CONVERSION_PROBE_BYTES, Math.max(0, lengthOf(claim)))),
  );
  const timesOf = (bytes: string): number => data.split(bytes).length - 1;
  const isReplaced = timesOf('\xEF\xBF\xBD') >= Math.max(2, data.length / 1000);
  const feeds = timesOf('\n');
  // A file whose line feeds were widened has also outgrown its offsets.
  const isWidened =
    feeds >= LEAST_SIGNS && timesOf('\r\n') === feeds && source.size >= dataset.offset + claim.end + feeds;
  if (!isReplaced && !isWidened) return;
  if (data.length < LEAST_CONCLUSIVE_BYTES)
    return warn(
      'The file seems to have gone through a text conversion, which would have destroyed its values.',
    );
  throw new InputError(
    'the file went through a text conversion, which has destroyed its values. Copy it again from the original, as binary.',
  );
}
