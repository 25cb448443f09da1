// τ-FPL: τ-Rank, with a cut that is set on points it has not learned from.
import { mean, range, sum } from 'd3-array';
import { seededRandom } from '../../../../math/random.ts';
import type { Vector } from '../../../../math/vector.ts';
import { recordFallback } from '../../../fit-notes.ts';
import type { Effort } from '../../../solvers/minimise.ts';
import { drawn, endOfPath, problemPart, type Learner, type RankProblem } from './problem.ts';
import { countBelow, orderOf } from './order.ts';
import { tauRank, topCount } from './tau-rank.ts';
import type { Duals } from './top-k-simplex.ts';

export interface TauOptions {
  /** The tolerated rate of false positives. */
  tau: number;
  /** The share of the background that training pushes down: τ, 2τ, or 0 for TopPush. */
  pushed: number;
  rounds: number;
  effort?: Effort;
}

export function neymanPearsonScore(falseRate: number, recall: number, tau: number): number {
  return Math.max(falseRate, tau) / tau - recall;
}

/** Scores above it pass. Of the cuts with the least Neyman-Pearson score, it is the lowest. */
export function bestCut(
  positives: Float64Array,
  negatives: Float64Array,
  weights: Float64Array,
  tau: number,
): number {
  const descending = positives.map((score) => -score).sort();
  const total = sum(weights);
  let best = 0;
  let least = Infinity;
  let wrong = 0;
  let last = Infinity;
  for (const index of orderOf(negatives).toReversed()) {
    const cut = negatives[index];
    const score = neymanPearsonScore(wrong / total, countBelow(descending, -cut) / positives.length, tau);
    if (cut < last && score <= least + 1e-12) [best, least] = [cut, score];
    wrong += weights[index];
    last = cut;
  }
  return best;
}

export function tauFplLearner({
  tau,
  pushed,
  rounds,
  effort = { steps: 60, tolerance: 0.02 },
}: TauOptions): Learner {
  const path = (problem: RankProblem): ((penalty: number) => Vector) => {
    const total = sum(problem.weights);
    let k = topCount(pushed, total);
    let duals: Duals | undefined;
    return (penalty) => {
      let solution = tauRank(problem, k, penalty, effort, duals);
      // Where the classes overlap too much for this τ, a larger one still ranks.
      while (solution.collapsed && k < total) {
        recordFallback(
          'the examples overlap the other events too much for this τ, so a larger one was used.',
        );
        k = Math.min(total, Math.max(2 * k, Math.ceil(total / 1000)));
        solution = tauRank(problem, k, penalty, effort);
      }
      duals = solution.duals;
      return solution.w;
    };
  };
  return {
    penalties: range(1, -5, -1).map((power) => 10 ** power),
    path,
    finish(problem, penalties) {
      const fits = range(rounds).map((round) => {
        const random = seededRandom(1, round);
        const [examples, background] = [problem.examples, problem.background].map(({ count }) => {
          const order = Uint32Array.from(drawn(count, count, random));
          const held = Math.round(count / 3);
          return { held: order.slice(0, held), learned: order.slice(held).sort() };
        });
        const w = endOfPath(path(problemPart(problem, examples.learned, background.learned)), penalties);
        const held = problemPart(problem, examples.held, background.held);
        return { w, cut: bestCut(held.examples.scores(w), held.background.scores(w), held.weights, tau) };
      });
      return {
        w: fits[0].w.map((_, k) => mean(fits, ({ w }) => w[k])!),
        bias: -mean(fits, ({ cut }) => cut)!,
      };
    },
  };
}
