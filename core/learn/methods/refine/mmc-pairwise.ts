// Zeng and Cheung (2012): maximum margin clustering with pairwise constraints. Classes become pairs too.
import { range } from 'd3-array';
import * as z from 'zod';
import { type Random, seededRandom } from '../../../math/random.ts';
import type { RefineMethod } from '../../method.ts';
import { UNKNOWN } from './implied.ts';
import { type RefineProblem, placesOf } from './problem.ts';
import { clusterByPairs, startFromPairs } from './pair-descent.ts';
import type { Pair } from './pair-loss.ts';
import { callsOf, refined, sharedParameters } from './refiner.ts';
import { supervisedPlanes } from './sides.ts';

const PAIRS_OF_LINK = 60;
/** The user's own marks are in this many times the pairs of an implied one. */
const MARK_REPEATS = 3;

/** Each row with a class is paired within it and without. Linked groups are paired only as their links say. */
function pairsOf({ labels, classes, marks, links }: RefineProblem, random: Random): Pair[] {
  const anyOf = (rows: number[]): number => rows[Math.floor(random() * rows.length)];
  const linked = new Set(links.flatMap(({ groups }) => groups.flat()));
  const members = range(classes).map((label) => placesOf(labels, label).filter((row) => !linked.has(row)));
  const ofClasses = members.flatMap((own, label) => {
    const others = members.toSpliced(label, 1).flat();
    return own
      .flatMap((row) => range(row < marks ? MARK_REPEATS : 1).fill(row))
      .flatMap((row) =>
        [true, false].map((same): Pair => ({ same, rows: [row, anyOf(same ? own : others)] })),
      );
  });
  const ofLinks = links.flatMap(({ same, groups: [a, b] }) =>
    range(PAIRS_OF_LINK).flatMap((): Pair[] => [
      { same, rows: [anyOf(a), anyOf(b)] },
      ...[a, b].map((group): Pair => ({ same: true, rows: [anyOf(group), anyOf(group)] })),
    ]),
  );
  return [...ofClasses, ...ofLinks];
}

/** Clusters have no names. Each class takes the one that holds most of its rows, the clearest match first. */
function inOrderOfClasses({ table, labels, classes }: RefineProblem, planes: Float64Array[]): Float64Array[] {
  const calls = callsOf(table, planes);
  const matches = range(classes).flatMap((label) => {
    const own = placesOf(labels, label);
    return planes.map((w, cluster) => ({
      label,
      w,
      share: own.filter((row) => calls[row] === cluster).length / own.length,
    }));
  });
  const named: Float64Array[] = [];
  for (const { label, w } of matches.sort((a, b) => b.share - a.share))
    if (!named.includes(w)) named[label] ??= w;
  return named;
}

const parameters = sharedParameters.extend({
  lambda: z.number().min(1e-7).max(100).default(1e-3).describe('The penalty on the weights'),
  delta: z.number().min(0).max(100).default(0.1).describe('The weight of the events in no pair'),
  rounds: z.int().min(1).max(50).default(6).describe('The most rounds'),
  steps: z.int().min(10).max(10_000).default(50).describe('The steps of descent in each round'),
});

export const mmcPairwise: RefineMethod<z.infer<typeof parameters>> = {
  id: 'mmc-pairwise',
  job: 'refine',
  name: 'Maximum margin clustering with pairwise constraints',
  parameters,
  fit: (examples, { lambda, delta, rounds, steps, ...shared }) =>
    refined(examples, shared, (problem) => {
      const { table, classes, labels } = problem;
      const pairs = pairsOf(problem, seededRandom(shared.seed, 1));
      const paired = { table, clusters: classes, pairs, free: placesOf(labels, UNKNOWN), lambda, delta };
      const start = startFromPairs(paired) ?? supervisedPlanes(problem);
      return inOrderOfClasses(problem, clusterByPairs(paired, start, rounds, steps));
    }),
};
