/**
 * The subproblem of Algorithms 5.1 and 5.2: the values nearest to `targets`, in weighted squares, that never fall and lie
 * between 0 and `bounds`. It pools adjacent violators. Clipping afterwards would be wrong, as the bounds differ.
 */
export class BoundedIsotonic {
  readonly #weights: Float64Array;
  // The stack of pools, kept because a fit solves millions of these.
  readonly #starts: Uint32Array;
  readonly #totals: Float64Array;
  readonly #masses: Float64Array;
  readonly #values: Float64Array;

  constructor(weights: ArrayLike<number>) {
    this.#weights = Float64Array.from(weights);
    this.#starts = new Uint32Array(weights.length);
    this.#totals = new Float64Array(weights.length);
    this.#masses = new Float64Array(weights.length);
    this.#values = new Float64Array(weights.length);
  }

  /** Overwrites `targets`. The bounds must not fall, so that a pool's first is its tightest. */
  solve(targets: Float64Array, bounds: Float64Array): void {
    const starts = this.#starts;
    const totals = this.#totals;
    const masses = this.#masses;
    const values = this.#values;
    let pools = 0;
    for (let place = 0; place < targets.length; place++) {
      let start = place;
      let mass = this.#weights[place];
      let total = mass * targets[place];
      let value = clamped(targets[place], bounds[place]);
      while (pools > 0 && values[pools - 1] > value) {
        start = starts[--pools];
        mass += masses[pools];
        total += totals[pools];
        value = clamped(total / mass, bounds[start]);
      }
      starts[pools] = start;
      masses[pools] = mass;
      totals[pools] = total;
      values[pools++] = value;
    }
    for (let place = targets.length - 1; place >= 0; place--) {
      if (place < starts[pools - 1]) pools--;
      targets[place] = values[pools - 1];
    }
  }
}

export function clamped(value: number, bound: number): number {
  return value < 0 ? 0 : value > bound ? bound : value;
}
