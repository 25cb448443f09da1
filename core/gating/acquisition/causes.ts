import { range } from 'd3-array';
import type { Series } from '../../learn/method.ts';
import { departureIn, meanIn, type Span } from '../../learn/methods/quality/series.ts';
import type { Part } from './survey.ts';

/** 'clog' is a fall in the event rate, and 'burst' a rise. 'marked' resembles a marked stretch, with no large change. */
export type Cause = 'clog' | 'burst' | 'shift' | 'drift' | 'marked';

const FEWEST_DRIFT_BINS = 8;

/** A drift is under half of its height in its first quarter or its last. */
function isGradual({ values }: Series, [from, to]: Span): boolean {
  if (to - from < FEWEST_DRIFT_BINS) return false;
  const cut = (quarter: number): number => from + Math.round((quarter * (to - from)) / 4);
  const heights = range(4).map((quarter) => Math.abs(meanIn(values, cut(quarter), cut(quarter + 1))));
  return Math.min(heights[0], heights[3]) < Math.max(...heights) / 2;
}

/** What happened in some bins, and the channels that moved there, the worst first. */
export function explained(
  { run, signals }: Part,
  names: readonly string[],
  span: Span,
): { cause: Cause; channels: string[] } {
  const moved = signals
    .flatMap(({ series }, k) => series.map((one) => ({ name: names[k], one, size: departureIn(one, span) })))
    .filter(({ size }) => size > 1)
    .sort((a, b) => b.size - a.size);
  const channels = [...new Set(moved.map(({ name }) => name))];
  if (run?.rate && departureIn(run.rate, span) > 1)
    return { cause: meanIn(run.rate.values, ...span) < 0 ? 'clog' : 'burst', channels };
  if (moved.length === 0) return { cause: 'marked', channels };
  return { cause: isGradual(moved[0].one, span) ? 'drift' : 'shift', channels };
}
