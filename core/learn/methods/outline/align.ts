// A cloud that has moved and a population that has grown or gone can look alike, and EM finds whichever is nearer.
// So each account of a sample is fitted by itself, and they are compared.
import { greatest, sum } from 'd3-array';
import { along, fitLine, type Line, STILL, surpriseOf } from './line.ts';
import { type Component, type Expectation, expectation } from './mixture.ts';
import type { Pyramid } from './pyramid.ts';

type Rounds = readonly (keyof Pyramid)[];
const times = (count: number, level: keyof Pyramid): Rounds => Array.from({ length: count }, () => level);
const SEARCH = [...times(8, 'coarse'), ...times(8, 'medium'), ...times(3, 'sharp')];
const REWEIGHING = [...times(6, 'medium'), ...times(2, 'sharp')];
/** An account that assumes the populations' sizes keeps them for this many rounds. */
const HELD_ROUNDS = 12;
/** A mixture is only roughly true, so a sample counts for this many points at most in a fit, and between accounts. */
const FIT_EVIDENCE = 100;
const CHOICE_EVIDENCE = 30;
/** The log-likelihood per point that moving an axis must gain. Biology alone reshapes a cloud by nearly as much. */
const PRICE_OF_MOVING = 0.04;
/** The share of the reference's weights that is kept, so that no component dies for good. */
const MEMORY = 0.02;
const SPARE_WEIGHT = 0.01;
/** What is left of a population that is taken to be absent. */
const TRACE = 0.01;

export interface Alignment extends Expectation {
  lines: Line[];
  /** The components where the lines put them, with the sample's weights. */
  placed: Component[];
  /** The logarithm of its posterior odds, up to a constant. */
  score: number;
}

/** EM on the weights and the lines, but for what is given. */
function align(
  mixture: readonly Component[],
  pyramid: Pyramid,
  given: { lines?: Line[]; weights?: number[] },
): Alignment {
  const evidence = Math.min(FIT_EVIDENCE, sum(pyramid.sharp.cells.count));
  const usual = mixture.map(({ weight, spare }) => (spare ? Math.max(weight, SPARE_WEIGHT) : weight));
  const total = sum(given.weights ?? []);
  const held = given.weights?.map((weight) => Math.max(weight / total || 0, TRACE * SPARE_WEIGHT));
  let lines = given.lines ?? [STILL, STILL];
  const place = (weights: number[]): Component[] =>
    mixture.map(({ mean: [x, y], covariance: [xx, yy, xy] }, k) => {
      const [a, b] = lines.map(({ stretch }) => 1 + stretch);
      return {
        weight: weights[k],
        mean: [along(lines[0], x), along(lines[1], y)],
        covariance: [a * a * xx, b * b * yy, a * b * xy],
      };
    });
  let placed = place(held ?? usual);
  for (const [round, level] of (given.lines ? REWEIGHING : SEARCH).entries()) {
    const { cells, widening } = pyramid[level];
    const { taken } = expectation(cells, placed, widening);
    lines = given.lines ?? [0, 1].map((axis) => fitLine(mixture, taken, axis, evidence, widening));
    placed = place(
      held && round < HELD_ROUNDS
        ? held
        : usual.map((weight, k) => MEMORY * weight + (1 - MEMORY) * taken[k].weight),
    );
  }
  const result = expectation(pyramid.sharp.cells, placed);
  const price = PRICE_OF_MOVING * lines.filter((line) => line !== STILL).length;
  // With free weights, a long move can lay any cloud on any other. It is believed less if the sizes must change too.
  const reshuffled = sum(mixture, ({ weight }, k) => Math.abs(result.taken[k].weight - weight)) / 2;
  const score = CHOICE_EVIDENCE * (result.logLikelihood - price) - (1 + reshuffled) * sum(lines, surpriseOf);
  return { ...result, lines, placed, score };
}

/** The best first. `absences` are the sets of components that a sample may lack together. */
export function alignments(
  mixture: readonly Component[],
  absences: readonly number[][],
  pyramid: Pyramid,
): Alignment[] {
  const moved = [
    align(mixture, pyramid, {}),
    ...[[], ...absences].map((absent: number[]) =>
      align(mixture, pyramid, {
        weights: mixture.map(({ weight }, k) => (absent.includes(k) ? TRACE * weight : weight)),
      }),
    ),
  ];
  const [x, y] = greatest(moved, ({ score }) => score)!.lines;
  const stiller = [
    [STILL, STILL],
    [x, STILL],
    [STILL, y],
  ].map((lines) => align(mixture, pyramid, { lines }));
  return [...stiller, ...moved].sort((a, b) => b.score - a.score);
}
