// A place on a path, and how far it can move before a row or weight changes sides.
import { seededRandom } from '../../../math/random.ts';
import { largestIn } from './active-system.ts';
import type { Side, Solution } from './problem.ts';

/** Rates this much below the largest are rounding noise, and so are gaps this small. */
const NOISE = 1e-11;

/** The limits of every slope, rows first. */
export interface Limits {
  low: Float64Array;
  high: Float64Array;
}

export interface Motion extends Solution {
  /** The rate of progress along the leg: 1, or 0 while the solution jumps. */
  pace: 0 | 1;
}

export interface Change {
  k: number;
  side: Side;
}

interface Stop {
  /** There is none at the end of the leg. */
  change?: Change;
  length: number;
  shadowLength: number;
}

/**
 * Ties are settled as if the problem were disturbed at random by an infinitely small amount, so that the path cannot
 * cycle and yet is exact. Each gap has a shadow, which is its part in that amount.
 */
export class Position {
  /** The share of the leg that lies ahead. */
  left = 0;
  readonly solution: Solution;
  private readonly sides: Int8Array;
  private readonly shadow: Limits & { values: Float64Array; left: number };
  private end: Limits;
  private drift: Limits;

  constructor(solution: Solution, sides: Int8Array, limits: Limits) {
    const random = seededRandom(1);
    const gaps = (closed: Side): Float64Array =>
      Float64Array.from(sides, (side) => (side === closed ? 0 : 1 + random()));
    const values = Float64Array.from(sides, (side) => side * (1 + random()));
    this.solution = solution;
    this.sides = sides;
    this.shadow = { low: gaps(-1), high: gaps(1), values, left: 0 };
    this.end = limits;
    this.drift = driftBetween(limits, limits);
  }

  /** Starts a leg, along which the limits move evenly to these. */
  headFor(end: Limits): void {
    [this.drift, this.end, this.left] = [driftBetween(this.end, end), end, 1];
  }

  /** The rates of the slopes that sit at a limit. */
  forcing(): Float64Array {
    const { sides, drift } = this;
    const rates = new Float64Array(sides.length);
    for (let k = 0; k < sides.length; k++) {
      if (sides[k] !== 0) rates[k] = sides[k] > 0 ? drift.high[k] : drift.low[k];
    }
    return rates;
  }

  /** Moves to the next change of sides, or to the end of the leg. On the last leg, a tie with the end is the end. */
  advance(motion: Motion, isLastLeg: boolean): Stop {
    const stop = this.nextStop(motion, isLastLeg);
    const { solution, shadow, drift, sides } = this;
    const { values, slopes, pace } = motion;
    const { length, shadowLength } = stop;
    this.left = stop.change ? Math.max(0, this.left - pace * length) : 0;
    shadow.left -= pace * shadowLength;
    for (let k = 0; k < sides.length; k++) {
      if (sides[k] === 0) {
        solution.values[k] = 0;
        solution.slopes[k] += length * slopes[k];
      } else {
        solution.values[k] += length * values[k];
        solution.slopes[k] = this.limit(k, sides[k]);
        shadow.values[k] += shadowLength * values[k];
      }
      shadow.low[k] += shadowLength * (slopes[k] - pace * drift.low[k]);
      shadow.high[k] += shadowLength * (pace * drift.high[k] - slopes[k]);
    }
    if (stop.change) solution.values[stop.change.k] = 0;
    return stop;
  }

  private limit(k: number, side: number): number {
    const { end, drift, left } = this;
    return side > 0 ? end.high[k] - left * drift.high[k] : end.low[k] - left * drift.low[k];
  }

  private nextStop(motion: Motion, isLastLeg: boolean): Stop {
    const { solution, shadow, drift, sides, end, left } = this;
    const { values, slopes, pace } = motion;
    const least = NOISE * largestIn(motion);
    const near: Stop[] = pace ? [{ length: left, shadowLength: isLastLeg ? -Infinity : shadow.left }] : [];
    let reach = pace ? left + NOISE / Math.max(1, least / NOISE) : Infinity;
    const consider = (k: number, side: Side, gap: number, shadowGap: number, rate: number): void => {
      if (!(rate > least) || gap === Infinity || gap > reach * rate) return;
      reach = Math.min(reach, (Math.max(0, gap) + NOISE) / rate);
      near.push({ change: { k, side }, length: Math.max(0, gap) / rate, shadowLength: shadowGap / rate });
    };
    for (let k = 0; k < sides.length; k++) {
      const side = sides[k];
      if (side === 0) {
        const slope = solution.slopes[k];
        consider(k, 1, this.limit(k, 1) - slope, shadow.high[k], slopes[k] - pace * drift.high[k]);
        consider(k, -1, slope - this.limit(k, -1), shadow.low[k], pace * drift.low[k] - slopes[k]);
      } else if (!(isLastLeg && end.low[k] === end.high[k] && drift.low[k] === drift.high[k])) {
        // A cost with the same slope on both sides has no corner to stop at.
        consider(k, 0, side * solution.values[k], side * shadow.values[k], -side * values[k]);
      }
    }
    const tied = near.filter(({ length }) => length <= reach);
    if (tied.length === 0) throw new RangeError('the problem has no finite solution');
    return tied.reduce((first, stop) => (stop.shadowLength < first.shadowLength ? stop : first));
  }
}

function driftBetween(start: Limits, end: Limits): Limits {
  const between = (from: Float64Array, to: Float64Array): Float64Array =>
    to.map((limit, k) => (limit === from[k] ? 0 : limit - from[k]));
  return { low: between(start.low, end.low), high: between(start.high, end.high) };
}
