import type { Cell } from '../../formats/tables/write-csv.ts';
import type { Quality } from '../../gating/acquisition/assess.ts';
import { has, type Bitset } from '../../kernels/bitset.ts';

const PIECE_EVENTS = 1 << 20;
const [ZERO, NEWLINE] = Buffer.from('0\n');

export interface QualityRow extends Pick<Quality, 'time' | 'suspects' | 'flagged' | 'notes'> {
  sample: string;
  events: number;
}

export function qualityRow(
  { name, events }: { name: string; events: number },
  { time, suspects, flagged, notes }: Quality,
): QualityRow {
  return { sample: name, events, time, suspects, flagged, notes };
}

export function qualityTable(rows: readonly QualityRow[]): Cell[][] {
  return [
    ['sample', 'events', 'suspect_events', 'percent_suspect', 'stretches', 'causes', 'axis', 'notes'],
    ...rows.map(({ sample, events, time, suspects, flagged, notes }) => [
      sample,
      events,
      flagged,
      events > 0 ? (100 * flagged) / events : null,
      suspects.length,
      [...new Set(suspects.map(({ cause }) => cause))].join('; '),
      time ?? 'event order',
      notes.join(' '),
    ]),
  ];
}

export function stretchTable(rows: readonly QualityRow[]): Cell[][] {
  return [
    ['sample', 'from', 'to', 'events', 'cause', 'channels'],
    ...rows.flatMap(({ sample, suspects }) =>
      suspects.map(({ from, to, events, cause, channels }) => [
        sample,
        from,
        to,
        events,
        cause,
        channels.join('; '),
      ]),
    ),
  ];
}

/** The pieces of a table with a row for each event. */
export function* formatKeepColumn(kept: Bitset, events: number): Generator<string | Uint8Array> {
  yield 'keep\n';
  for (let first = 0; first < events; first += PIECE_EVENTS) {
    const piece = new Uint8Array(2 * Math.min(PIECE_EVENTS, events - first)).fill(NEWLINE);
    for (let at = 0; at < piece.length; at += 2) piece[at] = ZERO + Number(has(kept, first + at / 2));
    yield piece;
  }
}
