// Xu (2007): the semi-supervised SVM as a semidefinite program, here on prototypes that each stand for many rows.
import { mean, range } from 'd3-array';
import * as z from 'zod';
import { seededRandom, type Random } from '../../../math/random.ts';
import { dot } from '../../../math/vector.ts';
import type { RefineMethod } from '../../method.ts';
import { pick } from '../../points.ts';
import { kMeans } from '../../solvers/k-means.ts';
import { combined, partOf } from '../../solvers/margin/table.ts';
import { matrixOf } from '../../solvers/sdp/cone.ts';
import { UNKNOWN } from './implied.ts';
import { placesOf, type RefineProblem } from './problem.ts';
import type { Tie } from './links.ts';
import { refined, sharedParameters } from './refiner.ts';
import { relaxClasses, relaxTwoClasses } from './relaxation.ts';
import { planesFor } from './sides.ts';

interface Bunch {
  rows: number[];
  label: number;
}

/** Each linked group is one bunch, of unknown class. Half of the others go to the unknown rows. */
function bunchesOf(
  { labels, classes, placed, links }: RefineProblem,
  count: number,
  random: Random,
): Bunch[] {
  const groups = [...new Set(links.flatMap((link) => link.groups))];
  const linked = new Set(groups.flat());
  const others = [UNKNOWN, ...range(classes)].flatMap((label) => {
    const rows = placesOf(labels, label).filter((row) => !linked.has(row));
    const wanted = Math.min(rows.length, Math.ceil(count / 2 / (label === UNKNOWN ? 1 : classes)));
    const parts = wanted > 0 ? kMeans(pick(placed, rows), wanted, random) : [];
    return parts
      .filter(({ length }) => length > 0)
      .map((own) => ({ rows: Array.from(own, (place) => rows[place]), label }));
  });
  return [...groups.map((rows) => ({ rows, label: UNKNOWN })), ...others];
}

const parameters = sharedParameters.extend({
  prototypes: z.int().min(8).max(300).default(48).describe('The prototypes that stand for the events'),
  beta: z
    .number()
    .min(1e-4)
    .max(1e4)
    .default(0.01)
    .describe('The penalty on the weights, with a prototype of mean size as 1'),
  steps: z.int().min(10).max(5000).default(60).describe('The steps of the semidefinite solver'),
});
type Parameters = z.infer<typeof parameters>;

function learn(problem: RefineProblem, { prototypes, beta, steps, seed }: Parameters): Float64Array[] {
  const { table, classes, links } = problem;
  const bunches = bunchesOf(problem, prototypes, seededRandom(seed, 1));
  const meanOf = (rows: number[]): Float64Array =>
    combined(
      partOf(table, rows),
      rows.map(() => 1 / rows.length),
    );
  // The model has no offset, so features are centred. The last is a constant, which two classes keep for one.
  const middle = meanOf(range(table.count)).fill(0, classes === 2 ? -1 : table.width);
  const centres = bunches.map(({ rows }) => meanOf(rows).map((value, k) => value - middle[k]));
  const bunchOf = (group: number[]): number => bunches.findIndex(({ rows }) => rows === group);
  const usual = mean(bunches, ({ rows }) => rows.length)!;
  const summary = {
    kernel: matrixOf(centres.length, (a, b) => dot(centres[a], centres[b])),
    weights: bunches.map(({ rows }) => rows.length / usual),
    labels: bunches.map(({ label }) => label),
    ties: links.map(({ same, groups: [a, b] }): Tie => ({ same, ends: [bunchOf(a), bunchOf(b)] })),
  };
  const { labels } =
    classes === 2
      ? relaxTwoClasses(summary, beta, { steps })
      : relaxClasses(summary, classes, beta, { steps });
  const calls = bunches.flatMap(({ rows, label }, bunch) =>
    label === UNKNOWN ? rows.map((row): [number, number] => [row, labels[bunch]]) : [],
  );
  return planesFor(problem, new Map(calls));
}

export const semiSdp: RefineMethod<Parameters> = {
  id: 'semi-sdp',
  job: 'refine',
  name: 'Semi-supervised SVM by semidefinite programming',
  parameters,
  fit: (examples, given) => refined(examples, given, (problem) => learn(problem, given)),
};
