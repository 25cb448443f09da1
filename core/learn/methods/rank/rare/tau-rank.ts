// τ-Rank (Zhang et al. 2018): the examples against the mean of the background's k highest scores, solved in the dual.
import { mean, sum } from 'd3-array';
import { clamp, dot, plus, times, type Vector } from '../../../../math/vector.ts';
import { recordSolve } from '../../../fit-notes.ts';
import type { Effort } from '../../../solvers/minimise.ts';
import type { RankProblem } from './problem.ts';
import { topMean } from './order.ts';
import { projectOnTopK, type Duals } from './top-k-simplex.ts';

const CHECK_EVERY = 10;
/** The objective is 1 at w = 0. A gain under this is rounding. */
const NO_GAIN = 1e-10;

export interface TauSolution {
  w: Vector;
  duals: Duals;
  primal: number;
  /** -g/m, which no primal value is under. */
  bound: number;
  /** No direction was found that puts the examples' mean above the top of the background, so w is 0. */
  collapsed: boolean;
}

/** The duals with X⁺ᵀα - X⁻ᵀβ, which is linear in them and so moves along for free. */
interface Iterate extends Duals {
  sum: Vector;
}

/** ⌈τn⌉, from 1 to n. The guard keeps 0.07 × 100 from rounding up to 8. */
export function topCount(tau: number, count: number): number {
  return clamp(Math.ceil(tau * count - 1e-9), 1, count);
}

function blend(a: Float64Array, ofA: number, b: Float64Array, ofB: number, constant = 0): Float64Array {
  const out = new Float64Array(a.length);
  for (let index = 0; index < a.length; index++) out[index] = ofA * a[index] + ofB * b[index] + constant;
  return out;
}

/** The best multiple of a direction, and its primal value. Long before the duals settle, their direction is good. */
function bestAlong(
  problem: RankProblem,
  k: number,
  penalty: number,
  direction: Vector,
): { w: Vector; primal: number } {
  const top = topMean(problem.background.scores(direction), problem.weights, k);
  const margins = problem.examples.scores(direction).map((score) => score - top);
  const ridge = (penalty * dot(direction, direction) * margins.length) / 2;
  let length = 0;
  for (let step = 0, moving = mean(margins)! > 0; moving && step < 50; step++) {
    let first = 0;
    let second = ridge;
    for (const margin of margins) {
      if (length * margin >= 1) continue;
      first += margin;
      second += margin * margin;
    }
    moving = first / second !== length;
    length = first / second;
  }
  const loss = sum(margins, (margin) => Math.max(0, 1 - length * margin) ** 2);
  return { w: times(direction, length), primal: (loss + ridge * length ** 2) / margins.length };
}

/** Algorithm 1, with backtracking, restarts of the momentum, and a stop on the duality gap. */
export function tauRank(
  problem: RankProblem,
  k: number,
  penalty: number,
  { steps, tolerance }: Effort,
  start?: Duals,
): TauSolution {
  const { examples, background, weights } = problem;
  const scale = 1 / (examples.count * penalty);
  const shifts = { lambda: 0, mu: 0 };
  const iterateAt = ({ alpha, beta }: Duals): Iterate => ({
    alpha,
    beta,
    sum: plus(examples.combined(alpha), background.combined(beta), -1),
  });
  const dualAt = (at: Iterate): number =>
    (scale * dot(at.sum, at.sum)) / 2 + dot(at.alpha, at.alpha) / 4 - sum(at.alpha);

  let here = iterateAt(
    start ?? { alpha: new Float64Array(examples.count), beta: new Float64Array(background.count) },
  );
  let ahead = here;
  let pace = 1;
  let curvature = 1;
  let bound = 0;
  let best = bestAlong(problem, k, penalty, here.sum);
  let step = 1;
  for (; step <= steps; step++) {
    const w = times(ahead.sum, scale);
    const ofExamples = examples.scores(w);
    const ofBackground = background.scores(w);
    let next: Iterate;
    let moved: Duals;
    for (curvature *= 0.9; ;) {
      const rate = 1 / curvature;
      const wished = {
        alpha: blend(ahead.alpha, 1 - rate / 2, ofExamples, -rate, rate),
        beta: blend(ahead.beta, 1, ofBackground, rate),
      };
      next = iterateAt(projectOnTopK(wished, weights, k, shifts));
      moved = { alpha: blend(next.alpha, 1, ahead.alpha, -1), beta: blend(next.beta, 1, ahead.beta, -1) };
      // The dual is quadratic, so its curvature along the step is known exactly.
      const change = plus(next.sum, ahead.sum, -1);
      const ofAlpha = dot(moved.alpha, moved.alpha);
      const length = ofAlpha + dot(moved.beta, moved.beta);
      const met = (scale * dot(change, change) + ofAlpha / 2) / length;
      if (!(met > curvature) || length < 1e-24) break;
      curvature = Math.max(1.5 * curvature, Math.min(met, 4 * curvature));
    }
    const stride = { alpha: blend(next.alpha, 1, here.alpha, -1), beta: blend(next.beta, 1, here.beta, -1) };
    if (dot(moved.alpha, stride.alpha) + dot(moved.beta, stride.beta) < 0) pace = 1;
    const nextPace = (1 + Math.sqrt(1 + 4 * pace ** 2)) / 2;
    const push = (pace - 1) / nextPace;
    ahead = {
      alpha: blend(next.alpha, 1, stride.alpha, push),
      beta: blend(next.beta, 1, stride.beta, push),
      sum: plus(times(next.sum, 1 + push), here.sum, -push),
    };
    [here, pace] = [next, nextPace];

    if (step % CHECK_EVERY > 0 && step < steps) continue;
    const found = bestAlong(problem, k, penalty, here.sum);
    if (found.primal < best.primal) best = found;
    bound = -dualAt(here) / examples.count;
    // Under a strong penalty all values are near 1, so the gap is also held against what can be gained.
    if (best.primal - bound <= tolerance * Math.min(best.primal, 1 - bound) || 1 - bound < NO_GAIN) break;
  }
  recordSolve(step <= steps);
  const collapsed = best.primal > 1 - NO_GAIN;
  return { w: collapsed ? times(best.w, 0) : best.w, duals: here, primal: best.primal, bound, collapsed };
}
