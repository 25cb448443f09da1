// What all refiners share: their parameters, their problem, and a guard against a class that vanishes.
import { maxIndex, range } from 'd3-array';
import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { clamp } from '../../../math/vector.ts';
import { recordFallback } from '../../fit-notes.ts';
import type { Examples, Surface } from '../../method.ts';
import { scoresOn } from '../../solvers/margin/surface.ts';
import { scoreAt, type Table } from '../../solvers/margin/table.ts';
import { UNKNOWN } from './implied.ts';
import { refineProblemOf, type RefineProblem } from './problem.ts';
import { supervisedPlanes } from './sides.ts';

/** A point on its margin leads by 2, and keeps its class. */
const MOST_SHIFT = 1.5;

// A problem's rows are no even sample: a small class has more than its share, and pushes its boundary outwards.

/** Shifts the scores so that each class gains as many implied points of the sample as it loses. */
function levelled(surface: Surface, { points, labels }: RefineProblem['sample']): Surface {
  const scores = scoresOn(surface, points);
  const weights = surface.weights.map((row, label) => {
    // The last class gets what the others leave.
    if (label === scores.length - 1) return row;
    const own = scores[label];
    const others = scores.toSpliced(label, 1);
    const leads = new Float64Array(labels.length);
    let [known, implied] = [0, 0];
    for (let point = 0; point < labels.length; point++) {
      if (labels[point] === UNKNOWN) continue;
      let rival = -Infinity;
      for (const other of others) rival = Math.max(rival, other[point]);
      leads[known++] = own[point] - rival;
      if (labels[point] === label) implied++;
    }
    if (implied === 0 || implied === known) return row;
    const sorted = leads.subarray(0, known).sort();
    const lastOut = sorted[known - implied - 1];
    const firstIn = sorted[known - implied];
    const shift = lastOut < 0 && firstIn > 0 ? 0 : clamp(-(lastOut + firstIn) / 2, -MOST_SHIFT, MOST_SHIFT);
    for (let point = 0; point < own.length; point++) own[point] += shift;
    return row.with(0, row[0] + shift);
  });
  return { ...surface, weights };
}

export const sharedParameters = z.object({
  C: z.number().min(1e-3).max(1e4).default(10).describe('The cost of a misplaced mark'),
  gamma: z
    .number()
    .min(1e-3)
    .max(100)
    .default(2.5)
    .describe('How sharply a boundary may bend: the kernel’s γ times the number of channels that matter'),
  imply: z
    .enum(['boxes', 'nothing'])
    .default('boxes')
    .describe('Whether unmarked events take a class from the boxes that explain the marks'),
  caution: z
    .number()
    .min(0)
    .max(1000)
    .default(15)
    .describe('The most marks that count as a sign that a population ends where they do'),
  seed: z.int32().min(0).default(1).describe('Chooses the unmarked events and the boxes'),
});
type Shared = z.infer<typeof sharedParameters>;

export const unmarkedWeight = z
  .number()
  .min(0)
  .max(100)
  .default(0.1)
  .describe('The weight of all events of unknown class, over that of the others');

/** The plane on which each row scores highest. */
export function callsOf(table: Table, planes: readonly Float64Array[]): number[] {
  return range(table.count).map((row) => maxIndex(planes, (w) => scoreAt(table, row, w)));
}

/** Whether a class or a linked group has lost most of its marks, or a class most of what was implied for it. */
function hasCollapsed(
  { table, classes, labels, marks, links }: RefineProblem,
  planes: Float64Array[],
): boolean {
  const calls = callsOf(table, planes);
  const holds = (rows: number[], label: number): boolean =>
    rows.length === 0 || 2 * rows.filter((row) => calls[row] === label).length > rows.length;
  const isKept = (rows: number[]): boolean =>
    range(classes).every((label) =>
      holds(
        rows.filter((row) => labels[row] === label),
        label,
      ),
    );
  const callOf = (rows: number[]): number => range(classes).findIndex((label) => holds(rows, label));
  const isHonoured = links.every(({ same, groups }) => {
    const [a, b] = groups.map(callOf);
    return a >= 0 && b >= 0 && (a === b) === same;
  });
  const isOneClass = calls.slice(marks).every((call) => call === calls.at(-1));
  return isOneClass || !isHonoured || !isKept(range(marks)) || !isKept(range(marks, table.count));
}

/** `learn` gives a plane for each score. Where they have collapsed, the plain SVM's take their place. */
export function refined(
  examples: Examples,
  options: Shared & { allowsNeither?: boolean },
  learn: (problem: RefineProblem) => Float64Array[],
): Surface {
  const problem = refineProblemOf(examples, { allowsNeither: false, ...options });
  const learned = learn(problem);
  const isCollapsed = hasCollapsed(problem, learned);
  if (isCollapsed)
    recordFallback(
      'its boundary lost one of the marked populations, so a plain SVM on the marks took its place.',
    );
  const planes = isCollapsed ? supervisedPlanes(problem) : learned;
  if (new Set(callsOf({ ...problem.table, count: problem.marks }, planes)).size < 2)
    throw new InputError('the marks cannot be told apart on these channels. Mark events that differ more.');
  return levelled(problem.space.surfaceOf(planes), problem.sample);
}
