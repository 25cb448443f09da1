// A constraint on a rate fixes the threshold at a quantile of the scores, which then enters the loss.
import { sum } from 'd3-array';
import { dot, plus, type Vector } from '../../../../math/vector.ts';
import type { Slope } from '../../../solvers/minimise.ts';
import { quantileShares, ranked, type Estimator, type Ranked } from './estimators.ts';
import { exampleWeight, gradientOf, type RankProblem } from './problem.ts';
import type { Sides } from './pair-loss.ts';

/** Beyond this margin, a point's logistic loss is lost in rounding. */
const SAFE = 36;

export interface QuantileGoal {
  /** Equations 7, 9 and 10: few false positives at a recall, few at a rate, or few missed examples at a rate. */
  target: 'recall' | 'rate' | 'rate-examples';
  /** The recalls or rates. The loss is their mean. */
  levels: readonly number[];
  estimator: Estimator;
  /** 0 is narrow enough for each level. */
  bandwidth: number;
}

/** The points whose rate is constrained: the examples, and for a rate the background after them. */
export function constrained(
  problem: RankProblem,
  [examples, background]: Sides,
  { target }: QuantileGoal,
): Ranked {
  if (target === 'recall') return ranked(examples, new Float64Array(examples.length).fill(1));
  const ofExample = exampleWeight(examples.length, problem.weights, problem.prevalence);
  const scores = new Float64Array(examples.length + background.length);
  const weights = new Float64Array(scores.length).fill(ofExample);
  scores.set(examples);
  scores.set(background, examples.length);
  weights.set(problem.weights, examples.length);
  return ranked(scores, weights);
}

/** The mean logistic loss on `problem`, plus `decay * |w|² / 2`. The quantile is taken on `anchor`. */
export function quantileObjective(
  problem: RankProblem,
  goal: QuantileGoal,
  decay: number,
  anchor = problem,
): (w: Vector) => Slope {
  const onExamples = goal.target === 'rate-examples';
  const [side, sign] = onExamples ? [0, -1] : [1, 1];
  const weights = onExamples ? new Float64Array(problem.examples.count).fill(1) : problem.weights;
  const unit = 1 / (sum(weights) * goal.levels.length);
  const estimator = onExamples && goal.estimator === 'lower-mean' ? 'upper-mean' : goal.estimator;
  return (w) => {
    const sidesOf = ({ examples, background }: RankProblem): Sides => [
      examples.scores(w),
      background.scores(w),
    ];
    const sides = sidesOf(problem);
    const set = constrained(anchor, anchor === problem ? sides : sidesOf(anchor), goal);
    const slopes: Sides = [new Float64Array(sides[0].length), new Float64Array(sides[1].length)];
    const scores = sides[side];
    const own = slopes[side];
    const through = new Float64Array(anchor.examples.count + anchor.background.count);
    let value = 0;
    for (const level of goal.levels) {
      const bandwidth = goal.bandwidth || Math.max(1e-9, Math.min(0.05, level / 3, (1 - level) / 3));
      const shares = quantileShares(set, 1 - level, estimator, bandwidth);
      const cut = dot(shares, set.scores);
      let pull = 0;
      for (let index = 0; index < scores.length; index++) {
        const excess = sign * (scores[index] - cut);
        if (excess < -SAFE) continue;
        const small = Math.exp(-Math.abs(excess));
        value += unit * weights[index] * (Math.max(0, excess) + Math.log1p(small));
        const slope = (sign * unit * weights[index] * (excess > 0 ? 1 : small)) / (1 + small);
        own[index] += slope;
        pull += slope;
      }
      for (let index = 0; index < shares.length; index++) through[index] -= pull * shares[index];
    }
    const split = anchor.examples.count;
    const gradient = plus(
      gradientOf(problem, ...slopes),
      gradientOf(anchor, through.subarray(0, split), through.subarray(split)),
    );
    return { value: value + (decay * dot(w, w)) / 2, gradient: plus(gradient, w, decay) };
  };
}
