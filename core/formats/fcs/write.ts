import { max, min } from 'd3-array';
import { type Channel, type Sample } from '../../cytometry/sample.ts';
import { withValues } from '../../cytometry/values.ts';
import { InputError } from '../../errors.ts';
import type { Column } from '../../kernels/native.ts';
import { HEADER_BYTES } from './datasets.ts';
import { COMPENSATED_KEYWORD } from './keywords.ts';
import { renumbered } from './renumber.ts';
import { formatSpillover, SPILLOVER_KEYWORDS } from './spillover.ts';

const CHUNK_BYTES = 4 << 20;
const LAST_HEADER_OFFSET = 99_999_999;
/** Offsets are padded to this, so that writing them does not move what they point to. */
const OFFSET_DIGITS = 16;
const DELIMITERS = ['|', '/', '\\', '\f', '!', '*', '~', '\x1e'];
/** These describe the source's bytes, and are written afresh. */
const STRUCTURAL =
  /^\$((BEGIN|END)(ANALYSIS|DATA|STEXT)|NEXTDATA|MODE|DATATYPE|BYTEORD|PAR|TOT|UNICODE|P\d+([BENRSG]|DATATYPE))$/;
const MATRIX = /^\$(COMP|DFC\d+TO\d+)$/;

type Encoding = {
  type: 'I' | 'F' | 'D';
  bytes: number;
  put(view: DataView, at: number, value: number): void;
};
const ENCODINGS = {
  short: { type: 'I', bytes: 2, put: (view, at, value) => view.setUint16(at, value, true) },
  long: { type: 'I', bytes: 4, put: (view, at, value) => view.setUint32(at, value, true) },
  single: { type: 'F', bytes: 4, put: (view, at, value) => view.setFloat32(at, value, true) },
  double: { type: 'D', bytes: 8, put: (view, at, value) => view.setFloat64(at, value, true) },
} satisfies Record<string, Encoding>;

function holdsIntegers({ channels, columns }: Sample): boolean {
  const isUnsigned = (column: Column): boolean => column.every((value) => value >>> 0 === value);
  return channels.every(({ storage }) => storage === 'integer') && columns.every(isUnsigned);
}

/** The narrowest that loses nothing. One width serves all channels, since many readers know no other way. */
function encodingOf(sample: Sample, integers: boolean): Encoding {
  if (integers)
    return max(sample.channels, ({ range }) => range)! <= 2 ** 16 ? ENCODINGS.short : ENCODINGS.long;
  const isSingle = (column: Column): boolean =>
    column instanceof Float32Array || column.every((value) => Object.is(Math.fround(value), value));
  return sample.columns.every(isSingle) ? ENCODINGS.single : ENCODINGS.double;
}

/** Widens $PnR to hold the values, which readers would otherwise mask or clip. */
function withRoomFor(channel: Channel, column: Column, integers: boolean): Channel {
  let top = 0;
  for (let event = 0; event < column.length; event++)
    if (column[event] > top && column[event] < Infinity) top = column[event];
  const needed = Math.ceil(max([1, channel.range, integers ? top + 1 : top])!);
  const range = integers ? min([needed, 2 ** 32])! : needed;
  if (!channel.amplifier) return { ...channel, range };
  const decades = channel.amplifier.decades * (range / channel.amplifier.range);
  return { ...channel, range, amplifier: { ...channel.amplifier, decades, range } };
}

function keywordsOf(sample: Sample, { type, bytes }: Encoding): [string, string][] {
  const { channels, spillover, compensated } = sample;
  const inherited = [...renumbered(sample)].filter(
    ([name]) =>
      !STRUCTURAL.test(name) &&
      !SPILLOVER_KEYWORDS.includes(name) &&
      !(compensated && (MATRIX.test(name) || name === COMPENSATED_KEYWORD)),
  );
  const own: Record<string, string | number | null> = {
    $BEGINANALYSIS: 0,
    $ENDANALYSIS: 0,
    $BEGINSTEXT: 0,
    $ENDSTEXT: 0,
    $NEXTDATA: 0,
    $MODE: 'L',
    $DATATYPE: type,
    $BYTEORD: '1,2,3,4',
    $PAR: channels.length,
    $TOT: sample.events,
    $SPILLOVER: spillover && formatSpillover(spillover, channels),
    [COMPENSATED_KEYWORD]: compensated ? 'TRUE' : null,
  };
  channels.forEach(({ name, label, range, gain, amplifier }, index) => {
    const E = amplifier ? `${amplifier.decades},${amplifier.offset}` : '0,0';
    const entries = {
      N: name,
      S: label,
      B: 8 * bytes,
      R: BigInt(range).toString(),
      E,
      G: amplifier ? null : gain,
    };
    for (const [letter, value] of Object.entries(entries)) own[`$P${index + 1}${letter}`] = value;
  });
  const given = Object.entries(own).flatMap(([name, value]): [string, string][] =>
    value === null ? [] : [[name, String(value)]],
  );
  // The standard forbids empty names and values.
  return [...given, ...inherited].filter(([name, value]) => name !== '' && value !== '');
}

function textOf(keywords: [string, string][]): Buffer {
  const tokens = keywords.flat();
  const delimiter =
    DELIMITERS.find((mark) => tokens.every((token) => !token.includes(mark))) ??
    DELIMITERS.find((mark) =>
      keywords.every(([name, value]) => !name.includes(mark) && !value.startsWith(mark)),
    );
  if (!delimiter) throw new InputError('the keywords leave no character free to separate them.');
  const escaped = tokens.map((token) => token.replaceAll(delimiter, delimiter + delimiter));
  return Buffer.from(delimiter + escaped.join(delimiter) + delimiter);
}

/** HEADER and TEXT, for DATA of `dataBytes` that follows at once. */
export function preamble(keywords: [string, string][], dataBytes: number): Buffer {
  const textWith = (begin: number, end: number): Buffer =>
    textOf([
      ['$BEGINDATA', String(begin).padStart(OFFSET_DIGITS, '0')],
      ['$ENDDATA', String(end).padStart(OFFSET_DIGITS, '0')],
      ...keywords,
    ]);
  const textEnd = HEADER_BYTES + textWith(0, 0).length - 1;
  const [begin, end] = dataBytes === 0 ? [0, 0] : [textEnd + 1, textEnd + dataBytes];
  const offsets = [HEADER_BYTES, textEnd, ...(end > LAST_HEADER_OFFSET ? [0, 0] : [begin, end]), 0, 0];
  const header = `FCS3.1    ${offsets.map((offset) => String(offset).padStart(8)).join('')}`;
  return Buffer.concat([Buffer.from(header), textWith(begin, end)]);
}

/** What the user should know of the file that `encodeFcs` makes of this sample. */
export function fcsNotes({ spillover, channels }: Sample): string[] {
  return spillover && formatSpillover(spillover, channels) === null
    ? [
        'It was written without its matrix, since FCS 3.1 cannot hold a spectral one. Keep the matrix beside it, or export compensated values.',
      ]
    : [];
}

/** The pieces of an FCS 3.1 file that reads back with the same values. */
export function* encodeFcs(given: Sample): Generator<Uint8Array> {
  const integers = holdsIntegers(given);
  // Floats cannot have a logarithmic amplifier, so such channels are written as intensities.
  const stored =
    !integers && given.channels.some(({ amplifier }) => amplifier) ? withValues(given, 'scaled') : given;
  const { columns, events } = stored;
  const sample = {
    ...stored,
    channels: stored.channels.map((channel, index) => withRoomFor(channel, columns[index], integers)),
  };
  const encoding = encodingOf(sample, integers);
  const eventBytes = encoding.bytes * columns.length;
  yield preamble(keywordsOf(sample, encoding), events * eventBytes);

  const step = Math.ceil(CHUNK_BYTES / eventBytes);
  for (let first = 0; first < events; first += step) {
    const count = Math.min(step, events - first);
    const view = new DataView(new ArrayBuffer(count * eventBytes));
    columns.forEach((column, index) => {
      for (let event = 0; event < count; event++) {
        encoding.put(view, event * eventBytes + index * encoding.bytes, column[first + event]);
      }
    });
    yield new Uint8Array(view.buffer);
  }
  // Zeros in place of the checksum say that none was computed.
  yield Buffer.from('00000000');
}
