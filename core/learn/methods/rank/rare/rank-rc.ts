// RankRC (Tayal 2014), in its linearised form (3.17).
import { range, sum } from 'd3-array';
import { dot, plus, times, type Vector } from '../../../../math/vector.ts';
import { truncatedNewton, type Curved, type Effort } from '../../../solvers/minimise.ts';
import { gradientOf, type Learner, type RankProblem } from './problem.ts';
import { pairLoss, SMOOTHING, type Sides } from './pair-loss.ts';

/** The mean loss of a pair, plus `penalty * |w|² / 2`. */
export function rankObjective(
  problem: RankProblem,
  penalty: number,
  smoothing = SMOOTHING,
): (w: Vector) => Curved {
  const pairs = problem.examples.count * sum(problem.weights);
  const scoresAt = (w: Vector): Sides => [problem.examples.scores(w), problem.background.scores(w)];
  const penalised = (w: Vector, sides: Sides): Vector =>
    plus(times(w, penalty), gradientOf(problem, ...sides), 1 / pairs);
  return (w) => {
    const { value, slopes, curve } = pairLoss(scoresAt(w), problem.weights, smoothing);
    return {
      value: value / pairs + (penalty * dot(w, w)) / 2,
      gradient: penalised(w, slopes),
      curve: (direction) => penalised(direction, curve(scoresAt(direction))),
    };
  };
}

export function rankRcLearner(effort: Effort = { steps: 12, tolerance: 3e-3 }): Learner {
  return {
    penalties: range(0, -21, -2).map((power) => 2 ** power),
    path(problem) {
      let w = range(problem.examples.features).map(() => 0);
      return (penalty) => (w = truncatedNewton(rankObjective(problem, penalty), w, effort));
    },
  };
}
