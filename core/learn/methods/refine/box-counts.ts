import { BINS, type Binned } from './bins.ts';

/** The bins from `low` to before `high`. */
export interface Interval {
  low: number;
  high: number;
}

export const OPEN: Interval = { low: 0, high: BINS };

export function isOpen({ low, high }: Interval): boolean {
  return low === 0 && high === BINS;
}

/** Keeps track of the points in a box whose sides move one feature at a time. It starts open. */
export class BoxCounts {
  readonly #bins: Binned;
  /** For each point, the features on which it is outside. */
  readonly #misses: Uint16Array;
  readonly #inside: Uint32Array;
  #size: number;

  constructor(bins: Binned) {
    this.#bins = bins;
    this.#size = bins[0].length;
    this.#misses = new Uint16Array(this.#size);
    this.#inside = new Uint32Array(this.#size);
    for (let point = 0; point < this.#size; point++) this.#inside[point] = point;
  }

  get inside(): Uint32Array {
    return this.#inside.subarray(0, this.#size);
  }

  /** Along a feature that is now held to `sides`, the histogram of the points that all other features admit. */
  along(feature: number, sides: Interval): Float64Array {
    const bins = this.#bins[feature];
    const misses = this.#misses;
    const counts = new Float64Array(BINS);
    const { low, high } = sides;
    if (isOpen(sides)) {
      const { inside } = this;
      for (let place = 0; place < inside.length; place++) counts[bins[inside[place]]]++;
      return counts;
    }
    for (let point = 0; point < bins.length; point++) {
      const bin = bins[point];
      // The sign bits stand in for comparisons, whose branches cannot be predicted.
      counts[bin] += (misses[point] - (((bin - low) | (high - 1 - bin)) >>> 31) - 1) >>> 31;
    }
    return counts;
  }

  move(feature: number, from: Interval, to: Interval): void {
    if (from.low === to.low && from.high === to.high) return;
    const bins = this.#bins[feature];
    const misses = this.#misses;
    const inside = this.#inside;
    const changes = new Int8Array(BINS).fill(1, from.low, from.high);
    for (let bin = to.low; bin < to.high; bin++) changes[bin]--;
    let size = 0;
    for (let point = 0; point < bins.length; point++) {
      inside[size] = point;
      size += ((misses[point] += changes[bins[point]]) - 1) >>> 31;
    }
    this.#size = size;
  }
}
