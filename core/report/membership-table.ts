import { csvLine } from '../formats/tables/write-csv.ts';
import type { GatedSample } from '../gating/gated-sample.ts';
import { has } from '../kernels/bitset.ts';

const PIECE_BYTES = 8 << 20;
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
