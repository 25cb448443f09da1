// The linear system that holds between two kinks. Its unknowns are the weights in use and the slopes of rows on a corner.
import type { Vector } from '../../../math/vector.ts';
import { combined, scoreAt } from '../margin/table.ts';
import { UpdatedInverse } from './inverse.ts';
import type { PathProblem, Side, Solution } from './problem.ts';

const ACCURACY = 1e-13;
/** After this many refinements the inverse has drifted, and is made anew. */
const STALE_ROUND = 3;
const LAST_ROUND = 5;

export class ActiveSystem {
  readonly sides: Int8Array;
  private readonly problem: PathProblem;
  private readonly inverse = new UpdatedInverse();
  private unknowns: number[] = [];

  constructor(problem: PathProblem, sides: Int8Array) {
    this.problem = problem;
    this.sides = sides;
    this.rebuild();
  }

  rebuild(): void {
    const { table, softness } = this.problem;
    this.unknowns = [...this.sides.keys()].filter((k) =>
      k < table.count ? softness === 0 && this.sides[k] === 0 : this.sides[k] !== 0,
    );
    this.inverse.reset(this.unknowns.map((k) => this.couplings(k, this.unknowns)));
  }

  /** Moves one row or weight to a side. False, with nothing changed, where the system might then be singular. */
  tryChange(k: number, side: Side): boolean {
    const { table, softness } = this.problem;
    const place = this.unknowns.indexOf(k);
    if (k < table.count && softness > 0) {
      if (!this.inverse.bend(this.couplings(k, this.unknowns), (side === 0 ? -1 : 1) / softness))
        return false;
    } else if (place >= 0) {
      if (!this.inverse.remove(place)) return false;
      this.unknowns.splice(place, 1);
    } else {
      if (!this.inverse.append(this.couplings(k, this.unknowns), this.couplings(k, [k])[0])) return false;
      this.unknowns.push(k);
    }
    this.sides[k] = side;
    return true;
  }

  /** How everything moves, given the rate of what each side holds fixed: the value at side 0, and else the slope. */
  respond(given: Float64Array): Solution {
    const { count } = this.problem.table;
    const rates = { values: new Float64Array(given.length), slopes: new Float64Array(given.length) };
    for (let k = 0; k < given.length; k++) (this.sides[k] === 0 ? rates.values : rates.slopes)[k] = given[k];
    for (let round = 0; round <= LAST_ROUND; round++) {
      if (round === STALE_ROUND) this.rebuild();
      const errors = this.complete(rates, given);
      const allowed = ACCURACY * largestIn(rates);
      if (round === LAST_ROUND || errors.every((error) => Math.abs(error) <= allowed)) break;
      this.inverse.times(errors).forEach((change, place) => {
        const k = this.unknowns[place];
        (k < count ? rates.slopes : rates.values)[k] += change;
      });
    }
    return rates;
  }

  /** Fills in the rates that follow from the unknowns, and gives the error in each unknown's equation. */
  private complete({ values, slopes }: Solution, given: Float64Array): Vector {
    const { table, softness, ridges } = this.problem;
    const { count, width } = table;
    const w = values.subarray(count);
    const isStill = w.every((rate) => rate === 0);
    for (let row = 0; row < count; row++) {
      const rise = isStill ? 0 : scoreAt(table, row, w);
      if (softness > 0 && this.sides[row] === 0) slopes[row] = -(rise + given[row]) / softness;
      else values[row] = -rise - softness * slopes[row];
    }
    const pulls = combined(table, slopes);
    for (let j = 0; j < width; j++) slopes[count + j] = pulls[j] - ridges[j] * w[j];
    return this.unknowns.map((k) => (k < count ? values[k] - given[k] : given[k] - slopes[k]));
  }

  /** Entries of the system's matrix, from which rows on the curved part of a loss have been eliminated. */
  private couplings(k: number, others: readonly number[]): Vector {
    const { table, softness, ridges } = this.problem;
    const { values, count, width } = table;
    if (k < count) return others.map((other) => (other < count ? 0 : values[k * width + other - count]));
    const j = k - count;
    return others.map((other) => {
      if (other < count) return values[other * width + j];
      let curvature = other === k ? ridges[j] : 0;
      if (softness === 0) return -curvature;
      for (let row = 0; row < count; row++) {
        if (this.sides[row] === 0)
          curvature += (values[row * width + j] * values[row * width + other - count]) / softness;
      }
      return -curvature;
    });
  }
}

export function largestIn({ values, slopes }: Solution): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++)
    largest = Math.max(largest, Math.abs(values[k]), Math.abs(slopes[k]));
  return largest;
}
