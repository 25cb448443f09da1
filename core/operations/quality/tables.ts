import type { Cell } from '../../formats/tables/write-csv.ts';
import type { Quality } from '../../gating/acquisition/assess.ts';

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
