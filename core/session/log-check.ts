// SQLite reads its write-ahead log up to the first frame that fails its checksum, and drops the rest in silence.
// That is right for a write that a crash cut short, but damage further up would take saved edits with it.
import { readFileSync } from 'node:fs';
import { codeOf, damage } from './sqlite.ts';

const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;

/** By section 4 of SQLite's file format. */
function losesEdits(log: Buffer): boolean {
  if (log.length <= HEADER_BYTES) return false;
  const view = new DataView(log.buffer, log.byteOffset, log.length);
  const isLittleEndian = log[3] % 2 === 0;
  let [first, second] = [0, 0];
  function add(start: number, end: number): void {
    for (let at = start; at < end; at += 8) {
      first = (first + view.getUint32(at, isLittleEndian) + second) >>> 0;
      second = (second + view.getUint32(at + 4, isLittleEndian) + first) >>> 0;
    }
  }
  const isStoredAt = (at: number): boolean =>
    view.getUint32(at) === first && view.getUint32(at + 4) === second;

  add(0, 24);
  // The header is on the disk before any frame is.
  if (!isStoredAt(24)) return true;
  const frameBytes = FRAME_HEADER_BYTES + view.getUint32(8);
  const salt = view.getBigUint64(16);
  let isBroken = false;
  let lostCommits = 0;
  for (let at = HEADER_BYTES; at + frameBytes <= log.length; at += frameBytes) {
    add(at, at + 8);
    add(at + FRAME_HEADER_BYTES, at + frameBytes);
    // Frames with another salt are left from before the log began again.
    const isCurrent = view.getBigUint64(at + 8) === salt;
    isBroken ||= !isCurrent || !isStoredAt(at + 16);
    if (isBroken && isCurrent && view.getUint32(at + 4) !== 0) lostCommits++;
  }
  // Each commit waits for the disk, so a crash can tear only the last.
  return lostCommits > 1;
}

export function checkLog(sessionPath: string): void {
  const read = (): Buffer => readFileSync(`${sessionPath}-wal`);
  try {
    const log = read();
    // A log that is being written may look broken for a moment.
    if (losesEdits(log) && log.equals(read()))
      throw damage('its latest edits, in the -wal file, cannot be read.');
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}
