// Precision at a fixed recall or rate (Mackey, Luo and Eban 2018).
import { least, max, median, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { seededRandom, type Random } from '../../../../math/random.ts';
import { norm, plus, times, type Vector } from '../../../../math/vector.ts';
import { quasiNewton } from '../../../solvers/minimise.ts';
import { cutPassing } from './estimators.ts';
import { drawn, endOfPath, gradientOf, problemPart, type Learner, type RankProblem } from './problem.ts';
import { constrained, quantileObjective, type QuantileGoal } from './quantile-loss.ts';

const EFFORT = { steps: 30, tolerance: 1e-3 };
const STEPS = 200;
const RATE = 0.1;
const MOMENTUM = 0.9;

export interface QuantileOptions extends QuantileGoal {
  starts: number;
  descent: 'quasi-newton' | 'momentum';
  /** The points of each class in a step of momentum. 0 is all. */
  batch: number;
}

/** Algorithm 1: one batch for the loss, and another for the quantile. */
function withMomentum(
  problem: RankProblem,
  options: QuantileOptions,
  decay: number,
  start: Vector,
  random: Random,
): Vector {
  const { batch } = options;
  const draw = (): RankProblem =>
    batch
      ? problemPart(
          problem,
          drawn(problem.examples.count, batch, random),
          drawn(problem.background.count, batch, random),
        )
      : problem;
  let w = start;
  let velocity = times(start, 0);
  for (let step = 0; step < STEPS; step++) {
    const { gradient } = quantileObjective(draw(), options, decay, draw())(w);
    // The rate falls to 0, since neither batches nor the quantile's corners let a fixed one settle.
    velocity = plus(times(velocity, MOMENTUM), gradient, (-RATE / Math.max(1, decay)) * (1 - step / STEPS));
    w = plus(w, velocity);
  }
  return w;
}

export function descended(
  problem: RankProblem,
  options: QuantileOptions,
  decay: number,
  start: Vector,
  random: Random,
): Vector {
  return options.descent === 'momentum'
    ? withMomentum(problem, options, decay, start, random)
    : quasiNewton(quantileObjective(problem, options, decay), start, EFFORT);
}

/** From the background's mean towards the examples'. */
function meanDirection(problem: RankProblem): Vector {
  const { count } = problem.examples;
  const total = sum(problem.weights);
  const gap = gradientOf(
    problem,
    new Float64Array(count).fill(1 / count),
    problem.weights.map((weight) => -weight / total),
  );
  return times(gap, 1 / (norm(gap) || 1));
}

export function quantileLearner(options: QuantileOptions): Learner {
  const path = (problem: RankProblem): ((decay: number) => Vector) => {
    const first = meanDirection(problem);
    const random = seededRandom(1);
    let w = first;
    // At 0 all scores tie and the loss has a corner, which a descent would never leave.
    return (decay) => (w = descended(problem, options, decay, norm(w) < 1e-2 ? first : w, random));
  };
  return {
    penalties: range(-1, -8, -1).map((power) => 10 ** power),
    path,
    finish(problem, decays) {
      const decay = decays.at(-1)!;
      const others = range(1, options.starts).map((start) => {
        const random = seededRandom(1, start);
        const direction = range(problem.examples.features).map(randomNormal.source(random)());
        return descended(problem, options, decay, times(direction, 1 / norm(direction)), random);
      });
      const objective = quantileObjective(problem, options, decay);
      const w = least([endOfPath(path(problem), decays), ...others], (own) => objective(own).value)!;
      const set = constrained(problem, [problem.examples.scores(w), problem.background.scores(w)], options);
      const cut = cutPassing(set, median(options.levels)!);
      // Halfway to the next score, rounding cannot drop the point at the cut.
      const below = max(set.scores.filter((score) => score < cut)) ?? cut - 1;
      return { w, bias: -(cut + below) / 2 };
    },
  };
}
