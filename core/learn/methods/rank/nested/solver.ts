// Block coordinate descent for all four duals (5.2, 5.5, 5.7, 5.12). In b = α/λ they are one problem:
// minimise Σₘ λₘ (½ Σᵢⱼ bᵢₘ bⱼₘ yᵢ yⱼ Kᵢⱼ − Σᵢ bᵢₘ) under 0 ≤ bᵢₘ ≤ wᵢ costᵢₘ / λₘ, and if nested, with yᵢ bᵢₘ rising in m.
import { range, shuffler } from 'd3-array';
import { svmKernels } from '../../../../kernels/svm.ts';
import { seededRandom } from '../../../../math/random.ts';
import { recordSolve } from '../../../fit-notes.ts';
import type { Points } from '../../../method.ts';
import { BoundedIsotonic, clamped } from '../../../solvers/isotonic.ts';
import { RowCache } from '../../../solvers/svm/row-cache.ts';

const CACHE_MEGABYTES = 128;
/** A sweep moves the points whose violation is at least this share of the last sweep's worst. */
const GREED = 0.3;
/** Between two sweeps of all points come up to this many of the violators alone. */
const NARROW_SWEEPS = 8;

interface Level {
  lambda: number;
  /** The bound on α for a point of weight 1. Over λ, the positive one must not fall from level to level, nor the other rise. */
  positiveCost: number;
  negativeCost: number;
}

export interface Dual {
  points: Points;
  y: Int8Array;
  weights: Float64Array;
  /** Of the kernel exp(-γ|x - x'|²). */
  gamma: number;
  /** The strictest first. */
  levels: readonly Level[];
  nested: boolean;
}

export interface Accuracy {
  /** The largest violation of the KKT conditions that may remain, in units of the decision function. */
  tolerance: number;
  /** Ends a slow descent. Every step is feasible, so the sets are nested wherever it stops. */
  stepsPerPoint: number;
}

/** One class's levels in the order in which its coefficients rise: a negative point's runs backwards. */
interface Chain {
  order: Uint32Array;
  unitBounds: Float64Array;
  leastBound: number;
  isotonic: BoundedIsotonic;
}

function chainOf(levels: readonly Level[], sign: number): Chain {
  const order = Uint32Array.from(levels, (_, m) => (sign > 0 ? m : levels.length - 1 - m));
  const unitBounds = Float64Array.from(
    order,
    (m) => (sign > 0 ? levels[m].positiveCost : levels[m].negativeCost) / levels[m].lambda,
  );
  const isotonic = new BoundedIsotonic(Array.from(order, (m) => levels[m].lambda));
  return { order, unitBounds, leastBound: Math.min(...unitBounds.filter((bound) => bound > 0)), isotonic };
}

class Descent {
  steps = 0;
  /** yᵢ bᵢₘ, by level and then by point. */
  readonly coefficients: Float64Array[];
  /** The decision functions at the points, likewise. */
  readonly #values: Float64Array[];
  readonly #dual: Dual;
  readonly #positive: Chain;
  readonly #negative: Chain;
  readonly #rows: RowCache;
  readonly #zeros: Float64Array;
  readonly #proposal: Float64Array;
  readonly #bounds: Float64Array;

  constructor(dual: Dual) {
    const { points, y, gamma, levels } = dual;
    this.coefficients = levels.map(() => new Float64Array(y.length));
    this.#values = levels.map(() => new Float64Array(y.length));
    this.#dual = dual;
    this.#positive = chainOf(levels, 1);
    this.#negative = chainOf(levels, -1);
    this.#rows = new RowCache({ kind: 'gaussian', gamma }, points, CACHE_MEGABYTES);
    this.#rows.reset(Uint32Array.from(range(y.length)));
    this.#zeros = new Float64Array(y.length);
    this.#proposal = new Float64Array(levels.length);
    this.#bounds = new Float64Array(levels.length);
  }

  /** The projected gradient, which is 0 just where the KKT conditions hold. Its stride is short beside the bounds, or tight ones would hide it. */
  violation(point: number): number {
    const sign = this.#dual.y[point];
    const chain = sign > 0 ? this.#positive : this.#negative;
    const stride = 0.1 * Math.min(1, chain.leastBound * this.#dual.weights[point]);
    if (stride === 0) return 0;
    this.#propose(point, chain, stride);
    let worst = 0;
    for (let link = 0; link < chain.order.length; link++) {
      const change = Math.abs(sign * this.#proposal[link] - this.coefficients[chain.order[link]][point]);
      if (change > worst) worst = change;
    }
    return worst / stride;
  }

  /** Gives one point its best coefficients. Since Kᵢᵢ = 1, they are a whole stride down the gradient. */
  step(point: number): void {
    const sign = this.#dual.y[point];
    const chain = sign > 0 ? this.#positive : this.#negative;
    this.#propose(point, chain, 1);
    this.steps++;
    const row = this.#rows.row(point);
    for (let link = 0; link < chain.order.length; link++) {
      const level = chain.order[link];
      const next = sign * this.#proposal[link];
      const change = next - this.coefficients[level][point];
      if (change === 0) continue;
      this.coefficients[level][point] = next;
      svmKernels.svmStep(this.#values[level], row, this.#zeros, -change);
    }
  }

  #propose(point: number, { order, unitBounds, isotonic }: Chain, stride: number): void {
    const { y, weights, nested } = this.#dual;
    const proposal = this.#proposal;
    const sign = y[point];
    for (let link = 0; link < order.length; link++) {
      const level = order[link];
      const target =
        sign * this.coefficients[level][point] + stride * (1 - sign * this.#values[level][point]);
      this.#bounds[link] = weights[point] * unitBounds[link];
      proposal[link] = nested ? target : clamped(target, this.#bounds[link]);
    }
    if (nested) isotonic.solve(proposal, this.#bounds);
  }
}

/** yᵢ αᵢₘ / λₘ, by level and then by point. */
export function solveDual(dual: Dual, { tolerance, stepsPerPoint }: Accuracy): Float64Array[] {
  const descent = new Descent(dual);
  const everyone = range(dual.y.length);
  // In a fixed order, descent crawls where the kernel is wide.
  const shuffle = shuffler(seededRandom(1));
  const mayGoOn = (): boolean => descent.steps < stepsPerPoint * everyone.length;
  let bar = Math.max(tolerance, GREED);

  const sweep = (visited: number[]): { violators: number[]; worst: number } => {
    const violators: number[] = [];
    let worst = 0;
    for (const point of shuffle(visited)) {
      const violation = descent.violation(point);
      if (violation > 0) violators.push(point);
      if (violation > worst) worst = violation;
      if (violation > bar) descent.step(point);
    }
    bar = Math.max(tolerance, GREED * worst);
    return { violators, worst };
  };

  while (mayGoOn()) {
    const { violators, worst } = sweep(everyone);
    if (worst <= tolerance) break;
    for (let turn = 0; turn < NARROW_SWEEPS && mayGoOn(); turn++)
      if (sweep(violators).worst <= tolerance) break;
  }
  recordSolve(mayGoOn());
  return descent.coefficients;
}
