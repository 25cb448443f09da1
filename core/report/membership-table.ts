import { csvLine } from '../formats/tables/write-csv.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { has } from '../kernels/bitset.ts';

const PIECE_BYTES = 8 << 20;
const PIECE_EVENTS = 1 << 16;
const [ZERO, COMMA, NEWLINE] = Buffer.from('0,\n');

/** The pieces of a table with a row per event and a 0/1 column per population. */
export function* formatMembership({
  sample,
  populations,
  membership,
}: GatedSample): Generator<string | Uint8Array> {
  yield csvLine(populations.map(({ path }) => path));
  if (populations.length === 0) return;
  const rowBytes = 2 * populations.length;
  const step = Math.ceil(PIECE_BYTES / rowBytes);
  for (let first = 0; first < sample.events; first += step) {
    const rows = Math.min(step, sample.events - first);
    const piece = new Uint8Array(rows * rowBytes).fill(COMMA);
    populations.forEach(({ id }, column) => {
      const set = membership.get(id)!;
      for (let row = 0; row < rows; row++)
        piece[row * rowBytes + 2 * column] = ZERO + Number(has(set, first + row));
    });
    for (let row = 1; row <= rows; row++) piece[row * rowBytes - 1] = NEWLINE;
    yield piece;
  }
}

/** The pieces of a table with one column and a row per event. A missing score is NaN, since an empty row would be skipped. */
export function* formatColumn(
  heading: string,
  values: Uint8Array | Float32Array,
): Generator<string | Uint8Array> {
  yield csvLine([heading]);
  for (let first = 0; first < values.length; first += PIECE_EVENTS) {
    const own = values.subarray(first, first + PIECE_EVENTS);
    yield own instanceof Uint8Array
      ? linesOf(own)
      : Array.from(own, (score) => `${Math.round(score * 1e8) / 1e8}\n`).join('');
  }
}

function linesOf(numbers: Uint8Array): Uint8Array {
  const piece = new Uint8Array(4 * numbers.length);
  let filled = 0;
  for (let event = 0; event < numbers.length; event++) {
    const number = numbers[event];
    if (number >= 100) piece[filled++] = ZERO + number / 100;
    if (number >= 10) piece[filled++] = ZERO + ((number / 10) % 10);
    piece[filled++] = ZERO + (number % 10);
    piece[filled++] = NEWLINE;
  }
  return piece.subarray(0, filled);
}
