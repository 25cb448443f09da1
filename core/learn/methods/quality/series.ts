// What counts as a departure from the steady level.
import { finiteInOrder } from '../../../math/vector.ts';
import type { Series } from '../../method.ts';

/** A mean must pass the tolerance by this many standard errors, since many windows are tried. */
const SURE_ERRORS = 3.5;
/** The mean absolute difference between two draws of a standard normal. */
const MEAN_STEP = 2 / Math.sqrt(Math.PI);
/** In units of the least noise. A longer step between bins is the edge of a disturbance, and counts as this long. */
const LONGEST_STEP = 5;

/** The bins from `from` to before `to`. */
export type Span = [from: number, to: number];

export function meanIn(values: Float64Array, from: number, to: number): number {
  let sum = 0;
  for (let bin = from; bin < to; bin++) sum += values[bin];
  return sum / (to - from);
}

/** The mean of the half that lies closest together. Unlike the median, it stays put when two fifths move one way. */
function steadyLevel(sorted: Float64Array): number {
  const half = (sorted.length >> 1) + 1;
  let best = 0;
  for (let from = 1; from + half <= sorted.length; from++)
    if (sorted[from + half - 1] - sorted[from] < sorted[best + half - 1] - sorted[best]) best = from;
  return meanIn(sorted, best, best + half);
}

/** `scales` are in the statistic's own units, and its noise is the least that counting allows. NaN is taken as steady. */
export function seriesOf(
  statistic: Float64Array,
  scales: { tolerance: number; noise: number; wander: number },
): Series {
  const { tolerance, noise, wander } = scales;
  const level = steadyLevel(finiteInOrder(statistic.slice()));
  const values = new Float64Array(statistic.length);
  let steps = 0;
  for (let bin = 0; bin < values.length; bin++) {
    values[bin] = (statistic[bin] - level) / tolerance || 0;
    if (bin > 0) steps += Math.min(LONGEST_STEP * noise, tolerance * Math.abs(values[bin] - values[bin - 1]));
  }
  const measured = steps / Math.max(1, values.length - 1) / MEAN_STEP;
  return { values, noise: Math.max(noise, measured) / tolerance, wander: wander / tolerance };
}

/** The largest mean over any window of the span, less what noise could add. Above 1, it is both sure and large. */
export function departureIn({ values, noise }: Series, [from, to]: Span = [0, values.length]): number {
  let departure = 0;
  for (let width = 1; width <= to - from; width *= 2) {
    let sum = 0;
    for (let bin = from; bin < from + width; bin++) sum += values[bin];
    let largest = Math.abs(sum);
    for (let bin = from + width; bin < to; bin++) {
      sum += values[bin] - values[bin - width];
      if (Math.abs(sum) > largest) largest = Math.abs(sum);
    }
    departure = Math.max(departure, largest / width - (SURE_ERRORS * noise) / Math.sqrt(width));
  }
  return departure;
}

export function spansOf(flags: Uint8Array): Span[] {
  const spans: Span[] = [];
  for (let bin = 0; bin < flags.length; bin++) {
    if (!flags[bin]) continue;
    if (flags[bin - 1]) spans.at(-1)![1]++;
    else spans.push([bin, bin + 1]);
  }
  return spans;
}

/** A first guess at the disturbed bins, from which the hidden Markov models start. */
export function outliersOf({ values, noise }: Series): Uint8Array {
  const limit = Math.max(1, 2 * noise);
  return new Uint8Array(values.length).map((_, bin) => Number(Math.abs(values[bin]) > limit));
}

/** How far a value is from steady. The cap keeps one violent disturbance from hiding a mild one. */
export function unrestOf(value: number): number {
  return Math.min(3, Math.abs(value));
}
