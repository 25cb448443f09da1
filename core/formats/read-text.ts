import { isUtf8 } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { InputError, messageOf, type Warn } from '../errors.ts';
import { latin1, withFile } from './byte-source.ts';

function utf16Order(bytes: Uint8Array): string | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, the zero halves of ASCII characters give the order away.
  const head = bytes.subarray(0, 512);
  const zeros = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) < head.length / 16) return 'utf-16le';
  return zeros(0) > head.length / 4 && zeros(1) < head.length / 16 ? 'utf-16be' : null;
}

function decodeAs(encoding: string, bytes: Uint8Array): string | null {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

/** Piece by piece, since files get pasted together from both. */
function decodeMixed(bytes: Uint8Array, warn: Warn): string {
  warn('Some text is not UTF-8, and was read as Windows-1252. If names look wrong, save the file as UTF-8.');
  const western = new TextDecoder('windows-1252');
  return latin1(bytes).replaceAll(/[\x80-\xff]+/g, (run) => {
    const raw = Buffer.from(run, 'latin1');
    return isUtf8(raw) ? raw.toString() : western.decode(raw);
  });
}

/** UTF-16 or UTF-8, else the encoding that an XML declaration names, else Windows-1252. */
export function decodeText(bytes: Uint8Array, warn: Warn = () => {}): string {
  const declared = /^<\?xml[^>]*encoding=["']([\w.-]+)/i.exec(latin1(bytes.subarray(0, 200)))?.[1];
  const text =
    decodeAs(utf16Order(bytes) ?? 'utf-8', bytes) ??
    (declared ? decodeAs(declared, bytes) : null) ??
    decodeMixed(bytes, warn);
  if (text.includes('\0')) {
    throw new InputError(
      text.startsWith('PK')
        ? 'this is a workbook or a zip archive, where a text file is needed. Save it as CSV, or unpack it.'
        : 'this is no text file, or its encoding is neither UTF-8, UTF-16 nor Windows-1252.',
    );
  }
  // DOS programs end a file with Ctrl-Z.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replace(/^\uFEFF+/, '');
}

/** The bytes of a file, unpacked if it is gzipped. */
export function readBytes(path: string, maxMegabytes: number): Uint8Array {
  const maxOutputLength = maxMegabytes * 1e6;
  const tooLarge = new InputError(`it is larger than ${maxMegabytes} MB, the limit for this kind of file.`);
  const bytes = withFile(path, (source) => {
    if (source.size > maxOutputLength) throw tooLarge;
    return source.read(0, source.size);
  });
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge;
    throw new InputError(`its compressed data is damaged (${messageOf(error)}). Copy the file again.`);
  }
}

export function readText(path: string, maxMegabytes: number, warn?: Warn): string {
  return decodeText(readBytes(path, maxMegabytes), warn);
}
