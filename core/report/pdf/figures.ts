// How numbers and times are written.
import type { Interval } from '../../cytometry/dimension.ts';
import { standingOf } from '../../session/cases.ts';

export const NO_VALUE = '–';

/** Rounding never makes a rare population 0, most events 100, or moves a value across the end of its range. */
export function percentText(percent: number | null, range?: Interval): string {
  if (percent === null) return NO_VALUE;
  let decimals = percent > 0 && percent < 1 ? Math.min(12, 2 - Math.floor(Math.log10(percent))) : 2;
  const misleads = (shown: number): boolean =>
    (shown === 100 && percent < 100) || standingOf(shown, range) !== standingOf(percent, range);
  while (decimals < 16 && misleads(Number(percent.toFixed(decimals)))) decimals++;
  return percent.toFixed(decimals);
}

export function rangeText([low, high]: Interval = [null, null]): string {
  if (low === null) return high === null ? '' : `up to ${high}`;
  return high === null ? `${low} or more` : `${low} – ${high}`;
}

/** In UTC, so that a report says the same wherever it is made. */
export function timeText(time: string): string {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? time : `${date.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
