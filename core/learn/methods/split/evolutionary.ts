// Gieseke, Pahikkala and Kramer, Fast evolutionary maximum margin clustering, 2009.
import { range, sort } from 'd3-array';
import * as z from 'zod';
import type { Random } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import type { SplitMethod } from '../../method.ts';
import { addRow, combined, rowOf, scoreAt, scoresIn, type Table } from '../../solvers/margin/table.ts';
import { frameParameters, splitBy } from './frame.ts';
import { ridgeRows } from './ridge.ts';
import { balancedSigns, labellingOf, type Task } from './task.ts';

/** Less than this is rounding. */
const GAIN = 1e-10;

export interface Individual {
  signs: Int8Array;
  positives: number;
  /** `Zᵀy`, which prices a flip in the time of one row. */
  summary: Float64Array;
  fitness: number;
}

export function individualOf(rows: Table, signs: Int8Array): Individual {
  const summary = combined(rows, signs);
  const positives = signs.reduce((count, sign) => count + Number(sign > 0), 0);
  return { signs, positives, summary, fitness: 1 - dot(summary, summary) / rows.count };
}

function mayFlip({ signs, positives }: Individual, point: number, least: number): boolean {
  return (signs[point] > 0 ? positives : signs.length - positives) > least;
}

function flip(rows: Table, individual: Individual, point: number): void {
  const sign = (individual.signs[point] *= -1);
  individual.positives += sign;
  addRow(individual.summary, rows, point, 2 * sign);
  individual.fitness = 1 - dot(individual.summary, individual.summary) / rows.count;
}

/** Algorithm 1 with one parent and one child, in place. A child that is worse is undone. */
export function evolve(
  rows: Table,
  individual: Individual,
  least: number,
  generations: number,
  random: Random,
): void {
  const drawn = (): number => Math.floor(random() * rows.count);
  for (let generation = 1; generation <= generations; generation++) {
    const before: number = individual.fitness;
    const flipped: number[] = [];
    for (let left = Math.max(1, Math.floor(rows.count / (generation + 1))); left > 0; left--) {
      const point = drawn();
      if (!mayFlip(individual, point, least)) {
        let partner = drawn();
        while (individual.signs[partner] === individual.signs[point]) partner = drawn();
        flip(rows, individual, partner);
        flipped.push(partner);
      }
      flip(rows, individual, point);
      flipped.push(point);
    }
    if (individual.fitness > before) for (const point of flipped) flip(rows, individual, point);
  }
}

/** Takes the place of a long tail of random flips: all the points follow their scores, then each is tried alone. */
function finished(rows: Table, start: Individual, least: number): Individual {
  const next = individualOf(rows, balancedSigns(scoresIn(rows, start.summary), least));
  for (let point = 0; point < rows.count; point++) {
    const gain =
      scoreAt(rows, point, rowOf(rows, point)) - next.signs[point] * scoreAt(rows, point, next.summary);
    if (gain > GAIN && mayFlip(next, point, least)) flip(rows, next, point);
  }
  return next.fitness < start.fitness - GAIN ? finished(rows, next, least) : start;
}

const parameters = frameParameters.extend({
  ridge: z
    .number()
    .min(1e-4)
    .max(1e4)
    .default(0.5)
    .describe("The penalty on the weights: the paper's λ times n"),
  generations: z.number().int().min(1).max(1000).default(4).describe('Generations for each event searched'),
  restarts: z.number().int().min(1).max(100).default(12).describe('Random starts under each balance limit'),
});
type Parameters = z.infer<typeof parameters>;

/** The result of each start, the fittest first. */
export function evolved(
  { table, least, random }: Task,
  { ridge, generations, restarts }: Pick<Parameters, 'ridge' | 'generations' | 'restarts'>,
): Individual[] {
  const rows = ridgeRows(table, ridge);
  const results = range(restarts).map(() => {
    const draws = new Float64Array(rows.count).map(() => random() - 0.5);
    const individual = individualOf(rows, balancedSigns(draws, least));
    evolve(rows, individual, least, generations * rows.count, random);
    return finished(rows, individual, least);
  });
  return sort(results, ({ fitness }) => fitness);
}

export const mmcEvolutionary: SplitMethod<Parameters> = {
  id: 'mmc-evolutionary',
  job: 'split',
  name: 'Fast evolutionary maximum margin clustering',
  parameters,
  fit: (points, groups, chosen) =>
    splitBy((task) => evolved(task, chosen).map(({ signs }) => labellingOf(signs)), points, groups, chosen),
};
