// The variables of SMO, as β = yα. A step then raises one and lowers another by the same amount whatever
// their signs, which spares the four cases of clipping in §6. A variable's score is -y∇f.
import { gather } from '../../../kernels/columns.ts';
import { CAN_FALL, CAN_RISE, svmKernels, TAU } from '../../../kernels/svm.ts';
import { pick } from '../../points.ts';
import type { Dual } from './dual.ts';
import { machineOf, valuesOf } from './machine.ts';
import { RowCache } from './row-cache.ts';

/** Parking fewer than this share of the variables saves less than moving the rest costs. */
const WORTH_PARKING = 0.1;
/** A step that ends this close to a bound, as a share of C, has missed it only by rounding. */
const ROUNDING = 1e-14;

/** Active variables that trade only with each other, and the paper's m and M among them. */
export interface Group {
  start: number;
  end: number;
  /** The place of the variable whose score is m. */
  top: number;
  m: number;
  M: number;
}

/** Variables that were set aside together, and β at that time, for which their scores hold. */
interface Parked {
  variables: Uint32Array;
  beta: Float64Array;
}

/** Methods take a variable's place among the active ones. */
export class ActiveSet {
  readonly beta: Float64Array;
  /** Up to date after `restore`. */
  readonly allScores: Float64Array;
  readonly #dual: Dual;
  readonly #cache: RowCache;
  readonly #allDiagonal: Float64Array;
  /** With a fixed sum the positive variables come first, so that each group is one run of places. */
  readonly #order: Uint32Array;
  #parked: Parked[] = [];

  // These go by place.
  #variables: Uint32Array = new Uint32Array();
  #scores: Float64Array = new Float64Array();
  #diagonal: Float64Array = new Float64Array();
  #freedom: Uint8Array = new Uint8Array();
  #runs: [number, number][] = [];

  constructor(dual: Dual, cacheMegabytes: number) {
    const { kernel, points, y, p, start, fixedSum } = dual;
    this.#dual = dual;
    this.#cache = new RowCache(kernel, points, cacheMegabytes);
    this.#allDiagonal = p.map((_, t) =>
      kernel.kind === 'gaussian' ? 1 : points.reduce((sum, column) => sum + column[t] * column[t], 0),
    );
    this.#order = new Uint32Array(y.length).map((_, t) => t);
    if (fixedSum) this.#order.sort((s, t) => y[t] - y[s] || s - t);
    this.beta = p.map((_, t) => y[t] * (start?.[t] ?? 0));
    // These are the scores for β = 0, so the start is caught up with like any other change.
    this.allScores = p.map((value, t) => -y[t] * value);
    this.#parked.push({ variables: this.#order, beta: new Float64Array(y.length) });
    this.restore();
  }

  get isWhole(): boolean {
    return this.#parked.length === 0;
  }

  /** Every group as it stands. */
  survey(): Group[] {
    const scores = this.#scores;
    const freedom = this.#freedom;
    return this.#runs.map(([start, end]) => {
      const top = svmKernels.svmHighest(scores, freedom, start, end);
      const bottom = svmKernels.svmLowest(scores, freedom, start, end);
      return {
        start,
        end,
        top,
        m: top < 0 ? -Infinity : scores[top],
        M: bottom < 0 ? Infinity : scores[bottom],
      };
    });
  }

  /** The pair of a group with m > M that promises most, by Eq. 21. */
  bestPair({ start, end, top: i }: Group): { i: number; j: number; gain: number } {
    const row = this.#cache.row(i);
    const j = svmKernels.svmPartner(this.#scores, this.#freedom, this.#diagonal, row, i, start, end);
    return { i, j, gain: (this.#scores[i] - this.#scores[j]) ** 2 / this.#curvature(i, j, row) };
  }

  /** Raises `i` and lowers `j` to the minimum along that line, or to the first bound. */
  step(i: number, j: number): void {
    const rowI = this.#cache.row(i);
    const rowJ = this.#cache.row(j, i);
    const [s, t] = [this.#variables[i], this.#variables[j]];
    const { beta } = this;
    const { C } = this.#dual;
    const ceiling = this.#ceiling(s);
    const floor = this.#floor(t);
    const roomAbove = ceiling - beta[s];
    const roomBelow = beta[t] - floor;
    const wanted = (this.#scores[i] - this.#scores[j]) / this.#curvature(i, j, rowI);
    const step = Math.min(wanted, roomAbove, roomBelow);
    const slack = ROUNDING * Math.min(C[s], C[t], Math.max(Math.abs(beta[s]), Math.abs(beta[t]), step));
    beta[s] = roomAbove - step <= slack ? ceiling : beta[s] + step;
    beta[t] = roomBelow - step <= slack ? floor : beta[t] - step;
    this.#freedom[i] = this.#freedomOf(s);
    this.#freedom[j] = this.#freedomOf(t);
    svmKernels.svmStep(this.#scores, rowI, rowJ, step);
  }

  /** Parks the variables that are pressed against a bound (Eq. 32). */
  shrink(groups: readonly Group[]): void {
    const scores = this.#scores;
    const freedom = this.#freedom;
    const variables = this.#variables;
    const kept: number[] = [];
    const parked: number[] = [];
    for (const { start, end, m, M } of groups) {
      for (let place = start; place < end; place++) {
        const mayRise = freedom[place] & CAN_RISE && scores[place] >= M;
        const mayFall = freedom[place] & CAN_FALL && scores[place] <= m;
        if (mayRise || mayFall) kept.push(place);
        else parked.push(variables[place]);
      }
    }
    if (parked.length < WORTH_PARKING * variables.length) return;
    this.#saveScores();
    this.#parked.push({ variables: Uint32Array.from(parked), beta: this.beta.slice() });
    const places = Uint32Array.from(kept);
    this.#activate(places.map((place) => variables[place]));
    this.#cache.narrow(this.#variables, places);
  }

  /**
   * Makes every variable active. In place of Eq. 36, a parked score takes in only what has changed since it was
   * parked, which needs neither Ḡ nor a full row for each variable that meets a bound.
   */
  restore(): void {
    this.#saveScores();
    if (this.isWhole) return;
    const { kernel, points } = this.#dual;
    for (const { variables, beta } of this.#parked) {
      const change = this.beta.map((now, t) => now - beta[t]);
      const drift = valuesOf(machineOf(kernel, points, change, 0), pick(points, variables));
      variables.forEach((t, index) => (this.allScores[t] -= drift[index]));
    }
    this.#parked = [];
    this.#activate(this.#order);
    this.#cache.reset(this.#order);
  }

  /** The score that a group's free variables share, or without any the middle of what it may be (§4.1.5). */
  levelOf({ start, end, m, M }: Group): number {
    const free = this.#scores
      .subarray(start, end)
      .filter((_, offset) => this.#freedom[start + offset] === (CAN_RISE | CAN_FALL));
    const known = free.length > 0 ? free : Float64Array.of(m, M).filter(Number.isFinite);
    return known.reduce((sum, score) => sum + score, 0) / known.length;
  }

  #saveScores(): void {
    this.#variables.forEach((t, place) => (this.allScores[t] = this.#scores[place]));
  }

  #activate(variables: Uint32Array): void {
    const { y, fixedSum } = this.#dual;
    this.#variables = variables;
    this.#scores = gather(this.allScores, variables);
    this.#diagonal = gather(this.#allDiagonal, variables);
    this.#freedom = new Uint8Array(variables.length).map((_, place) => this.#freedomOf(variables[place]));
    const ends = [variables.length];
    if (fixedSum) ends.unshift(variables.filter((t) => y[t] > 0).length);
    this.#runs = ends.map((end, index) => [ends[index - 1] ?? 0, end]);
  }

  #curvature(i: number, j: number, rowI: Float64Array): number {
    return Math.max(TAU, this.#diagonal[i] + this.#diagonal[j] - 2 * rowI[j]);
  }

  #ceiling(t: number): number {
    return this.#dual.y[t] > 0 ? this.#dual.C[t] : 0;
  }

  #floor(t: number): number {
    return this.#dual.y[t] > 0 ? 0 : -this.#dual.C[t];
  }

  #freedomOf(t: number): number {
    return (this.beta[t] < this.#ceiling(t) ? CAN_RISE : 0) | (this.beta[t] > this.#floor(t) ? CAN_FALL : 0);
  }
}
