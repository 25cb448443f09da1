import { range, sum } from 'd3-array';
import { gather } from '../../../../kernels/columns.ts';
import type { Random } from '../../../../math/random.ts';
import { dot, plus, type Vector } from '../../../../math/vector.ts';
import { inRounds } from '../../../fit-notes.ts';
import type { RankingSet } from '../../../method.ts';
import type { Design } from './design.ts';

/** A weight is the number of background points that one stands for. */
export interface WeightedSet extends RankingSet {
  weights: Float64Array;
}

/** A weighted set in a kernel's features. */
export interface RankProblem {
  examples: Design;
  background: Design;
  weights: Float64Array;
  prevalence: number;
}

/** The score `w·x + bias`. */
export interface Plane {
  w: Vector;
  bias: number;
}

export interface Learner {
  /** From the strongest to the weakest. */
  penalties: readonly number[];
  /** Gives a solver to call with falling penalties. Each call starts from the solution before. */
  path(problem: RankProblem): (penalty: number) => Vector;
  /** The final fit, at the last of these penalties, where it is more than the end of the path. */
  finish?(problem: RankProblem, penalties: readonly number[]): Plane;
}

export function endOfPath(solve: (penalty: number) => Vector, penalties: readonly number[]): Vector {
  return inRounds(() => penalties.map((penalty) => solve(penalty)).at(-1)!);
}

export function problemPart(
  problem: RankProblem,
  examples: ArrayLike<number>,
  background: ArrayLike<number>,
): RankProblem {
  return {
    examples: problem.examples.part(examples),
    background: problem.background.part(background),
    weights: gather(problem.weights, background),
    prevalence: problem.prevalence,
  };
}

/** Turns a function's slopes in the scores into its gradient in `w`. */
export function gradientOf(
  problem: RankProblem,
  ofExamples: Float64Array,
  ofBackground: Float64Array,
): Vector {
  return plus(problem.examples.combined(ofExamples), problem.background.combined(ofBackground));
}

/** What an example weighs beside the background, if they are to mix as they did before thinning. */
export function exampleWeight(examples: number, weights: Float64Array, prevalence: number): number {
  return (sum(weights) * prevalence) / (1 - prevalence) / examples;
}

/** `most` different indices below `count`, or all of them. */
export function drawn(count: number, most: number, random: Random): number[] {
  const indices = range(count);
  for (let place = 0; place < Math.min(count, most); place++) {
    const other = place + Math.floor(random() * (count - place));
    [indices[place], indices[other]] = [indices[other], indices[place]];
  }
  return indices.slice(0, most);
}

/** The variance is never quite 0, so that a constant feature can be divided by. */
export function momentsOf(
  values: Float64Array,
  weights: Float64Array = values.map(() => 1),
): { centre: number; variance: number } {
  const total = sum(weights);
  const centre = dot(values, weights) / total;
  return {
    centre,
    variance: Math.max(1e-12, sum(values, (value, at) => weights[at] * (value - centre) ** 2) / total),
  };
}
