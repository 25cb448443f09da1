// Precision at a fixed recall or rate (Mackey, Luo and Eban 2018).
import { least, max, median, range, sum } from 'd3-array';
import { randomNormal } from 'd3-random';
import { seededRandom, type Random } from '../../../../math/random.ts';
import { norm, plus, times, type Vector } from '../../../../math/vector.ts';
import { quasiNewton } from '../../../solvers/minimise.ts';
import { cutPassing } from './estimators.ts';
import { drawn, endOfPath, gradientOf, lessonPart, type Learner, type Lesson } from './lesson.ts';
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
  lesson: Lesson,
  options: QuantileOptions,
  decay: number,
  start: Vector,
  random: Random,
): Vector {
  const { batch } = options;
  const draw = (): Lesson =>
    batch
      ? lessonPart(
          lesson,
          drawn(lesson.examples.count, batch, random),
          drawn(lesson.background.count, batch, random),
        )
      : lesson;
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
  lesson: Lesson,
  options: QuantileOptions,
  decay: number,
  start: Vector,
  random: Random,
): Vector {
  return options.descent === 'momentum'
    ? withMomentum(lesson, options, decay, start, random)
    : quasiNewton(quantileObjective(lesson, options, decay), start, EFFORT);
}

/** From the background's mean towards the examples'. */
function meanDirection(lesson: Lesson): Vector {
  const { count } = lesson.examples;
  const total = sum(lesson.weights);
  const gap = gradientOf(
    lesson,
    new Float64Array(count).fill(1 / count),
    lesson.weights.map((weight) => -weight / total),
  );
  return times(gap, 1 / (norm(gap) || 1));
}

export function quantileLearner(options: QuantileOptions): Learner {
  const path = (lesson: Lesson): ((decay: number) => Vector) => {
    const first = meanDirection(lesson);
    const random = seededRandom(1);
    let w = first;
    // At 0 all scores tie and the loss has a corner, which a descent would never leave.
    return (decay) => (w = descended(lesson, options, decay, norm(w) < 1e-2 ? first : w, random));
  };
  return {
    penalties: range(-1, -8, -1).map((power) => 10 ** power),
    path,
    finish(lesson, decays) {
      const decay = decays.at(-1)!;
      const others = range(1, options.starts).map((start) => {
        const random = seededRandom(1, start);
        const direction = range(lesson.examples.features).map(randomNormal.source(random)());
        return descended(lesson, options, decay, times(direction, 1 / norm(direction)), random);
      });
      const objective = quantileObjective(lesson, options, decay);
      const w = least([endOfPath(path(lesson), decays), ...others], (own) => objective(own).value)!;
      const set = constrained(lesson, [lesson.examples.scores(w), lesson.background.scores(w)], options);
      const cut = cutPassing(set, median(options.levels)!);
      // Halfway to the next score, rounding cannot drop the point at the cut.
      const below = max(set.scores.filter((score) => score < cut)) ?? cut - 1;
      return { w, bias: -(cut + below) / 2 };
    },
  };
}
