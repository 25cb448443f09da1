import { allEvents, type Bitset } from './bitset.ts';
import { type BinAxis, type Column, kernels, type Summary } from './native.ts';

/** A column that workers can share without a copy. */
export function sharedColumn(events: number, precision: 'single' | 'double'): Column {
  return precision === 'single'
    ? new Float32Array(new SharedArrayBuffer(events * 4))
    : new Float64Array(new SharedArrayBuffer(events * 8));
}

/** The values of the given events, in the column's own precision. */
export function gather<T extends Column>(column: T, events: ArrayLike<number>): T {
  const picked =
    column instanceof Float32Array ? new Float32Array(events.length) : new Float64Array(events.length);
  for (let index = 0; index < events.length; index++) picked[index] = column[events[index]];
  return picked as T;
}

/** `constant + Σ weights[j] * columns[j]` for the events from `firstEvent` on that fit in `out`. */
export function project(
  columns: readonly Column[],
  weights: readonly number[],
  constant: number,
  out: Float64Array = new Float64Array(columns[0].length),
  firstEvent = 0,
): Float64Array {
  const terms = columns.map((column, index) => ({ column, weight: weights[index] }));
  kernels.combine(out, terms, constant, firstEvent);
  return out;
}

/** Counts on a grid in which x varies fastest. Events off the scale count on the edge; NaN is left out. */
export function histogram(x: BinAxis, y?: BinAxis, within: Bitset = allEvents(x.values.length)): Uint32Array {
  const counts = new Uint32Array(x.bins * (y?.bins ?? 1));
  kernels.bin(counts, within, x, y);
  return counts;
}

export function medianOf(values: Float64Array): number {
  return summarise(values, [0.5]).quantiles[0];
}

/** Mean, standard deviation and the given quantiles. NaN is left out. */
export function summarise(
  values: Float64Array,
  fractions: number[] = [],
  within: Bitset = allEvents(values.length),
): Summary {
  return kernels.summarise(values, within, fractions);
}
