// What all refiners share: their parameters, their lesson, and a guard against a class that vanishes.
import { maxIndex, range } from 'd3-array';
import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { recordFallback } from '../../fit-notes.ts';
import type { Examples, Surface } from '../../method.ts';
import { scoreAt, type Table } from '../../solvers/margin/table.ts';
import { lessonOf, type Lesson } from './lesson.ts';
import { levelled } from './level.ts';
import { supervisedPlanes } from './sides.ts';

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
function hasCollapsed({ table, classes, labels, marks, links }: Lesson, planes: Float64Array[]): boolean {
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
  teaching: Shared & { allowsNeither?: boolean },
  learn: (lesson: Lesson) => Float64Array[],
): Surface {
  const lesson = lessonOf(examples, { allowsNeither: false, ...teaching });
  const learned = learn(lesson);
  const isCollapsed = hasCollapsed(lesson, learned);
  if (isCollapsed)
    recordFallback(
      'its boundary lost one of the marked populations, so a plain SVM on the marks took its place.',
    );
  const planes = isCollapsed ? supervisedPlanes(lesson) : learned;
  if (new Set(callsOf({ ...lesson.table, count: lesson.marks }, planes)).size < 2)
    throw new InputError('the marks cannot be told apart on these channels. Mark events that differ more.');
  return levelled(lesson.space.surfaceOf(planes), lesson.sample);
}
