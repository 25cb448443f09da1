// Shivaswamy (2010), chapter 5: a relative margin machine that also learns the spectrum of its graph kernel.
import { max, maxIndex, sum } from 'd3-array';
import * as z from 'zod';
import { inRounds } from '../../fit-notes.ts';
import type { RefineMethod } from '../../method.ts';
import { pick } from '../../points.ts';
import { BoundedIsotonic } from '../../solvers/isotonic.ts';
import { hinge, solveBox, type BoxOptions } from '../../solvers/margin/box-dual.ts';
import { emptyTable, scoreAt, scoresIn } from '../../solvers/margin/table.ts';
import { laplacianOf, smoothestOn } from './laplacian.ts';
import { rowsStandingFor, type RefineProblem } from './problem.ts';
import { refined, sharedParameters } from './refiner.ts';
import { againstRest, hingesOf, planesFor, type Sides } from './sides.ts';

/** Keeps a weight that has fallen from sticking at 0. */
const LEAST_WEIGHT = 1e-6;
const EFFORT: BoxOptions = { tolerance: 0.02, sweeps: 50 };

export interface SpectrumFit {
  /** δ, the weight of each eigenvector in the kernel. */
  spectrum: Float64Array;
  /** The score's weights on the eigenvectors. */
  v: Float64Array;
  alpha: Float64Array;
  value: number;
}

/** The machine on a given spectrum, with the known points' scores held within ±`bound`. A constant is the offset. */
export function fitOnSpectrum(
  sides: Sides,
  spectrum: Float64Array,
  bound: number,
  effort: BoxOptions,
): SpectrumFit {
  const { count, width, values } = sides.table;
  const table = emptyTable(count, width + 1);
  const roots = spectrum.map(Math.sqrt);
  table.values.fill(1);
  for (let row = 0; row < count; row++)
    for (let k = 0; k < width; k++) table.values[row * (width + 1) + k] = roots[k] * values[row * width + k];
  const limits = sides.known.flatMap(({ row }) => [1, -1].map((sign) => hinge(row, sign, Infinity, -bound)));
  const { w, alpha, value } = solveBox(
    table,
    [...hingesOf(sides), ...(bound < Infinity ? limits : [])],
    effort,
  );
  return { spectrum, v: w.map((weight, k) => weight * (roots[k] ?? 1)), alpha, value };
}

/** The spectrum of sum 1, falling from its second weight on, on which `v` has the least norm `Σ v² / δ`. */
function bestSpectrumFor(v: Float64Array): Float64Array {
  const squares = v.map((weight) => weight ** 2).toReversed();
  const ordered = squares.subarray(0, -1);
  new BoundedIsotonic(ordered.map(() => 1)).solve(
    ordered,
    ordered.map(() => Infinity),
  );
  const roots = squares.toReversed().map((square) => Math.sqrt(square) + LEAST_WEIGHT);
  const total = sum(roots);
  return roots.map((root) => root / total);
}

/** Problem (5.5) on a table of eigenvectors. It is convex in the machine and the spectrum, which are fitted in turn. */
export function learnSpectrum(sides: Sides, bound: number, rounds: number, effort = EFFORT): SpectrumFit {
  const { width } = sides.table;
  let fit = fitOnSpectrum(sides, new Float64Array(width).fill(1 / width), bound, effort);
  for (let round = 0; round < rounds; round++)
    fit = fitOnSpectrum(sides, bestSpectrumFor(fit.v.subarray(0, width)), bound, {
      ...effort,
      start: fit.alpha,
    });
  return fit;
}

/** Each row's score. `tightness` puts the bound between the free machine's largest score, at 0, and the margin. */
export function stormScores(sides: Sides, tightness: number, rounds: number): Float64Array {
  const { table, known } = sides;
  const free = learnSpectrum(sides, Infinity, rounds);
  const theta = max(known, ({ row }) => Math.abs(scoreAt(table, row, free.v) + free.v[table.width]))!;
  const isBound = tightness > 0 && theta > 1;
  const { v } = isBound ? learnSpectrum(sides, 1 + (theta - 1) * (1 - tightness), rounds) : free;
  return scoresIn(table, v).map((score) => score + v[table.width]);
}

const parameters = sharedParameters.extend({
  landmarks: z.int().min(100).max(1000).default(250).describe('The most events in the graph'),
  neighbours: z
    .int()
    .min(1)
    .max(50)
    .default(5)
    .describe('Events are joined if each is among so many nearest to the other'),
  vectors: z
    .int()
    .min(2)
    .max(1000)
    .default(60)
    .describe('The smoothest eigenvectors that the kernel is made of'),
  tightness: z
    .number()
    .min(0)
    .max(0.99)
    .default(0.5)
    .describe('How tightly the scores are bounded. 0 is STOAM'),
  rounds: z.int().min(0).max(200).default(8).describe('The rounds of learning the spectrum'),
});
type Parameters = z.infer<typeof parameters>;

/** The graph gives its landmarks their classes, and an SVM carries those to all other points. */
function learn(
  problem: RefineProblem,
  { landmarks, neighbours, vectors, tightness, rounds }: Parameters,
): Float64Array[] {
  const rows = rowsStandingFor(problem, landmarks);
  const graph = {
    classes: problem.classes,
    table: smoothestOn(laplacianOf(pick(problem.placed, rows), neighbours), vectors),
    labels: Int16Array.from(rows, (row) => problem.labels[row]),
    costs: Float64Array.from(rows, (row) => problem.costs[row]),
  };
  const scores = againstRest(graph, (sides) => inRounds(() => stormScores(sides, tightness, rounds)));
  const calls = rows.map((row, place): [number, number] => [row, maxIndex(scores, (own) => own[place])]);
  return planesFor(problem, new Map(calls.filter(([row]) => row >= problem.marks)));
}

export const storm: RefineMethod<Parameters> = {
  id: 'storm',
  job: 'refine',
  name: 'STORM',
  parameters,
  fit: (examples, given) => refined(examples, given, (problem) => learn(problem, given)),
};
