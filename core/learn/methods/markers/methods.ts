// Wang's HHSVM path (thesis, 2008, chapter 3) and Tayal's kernel feature selection (thesis, 2014, chapter 7).
import { range, sort } from 'd3-array';
import * as z from 'zod';
import type { Vector } from '../../../math/vector.ts';
import type { Contrast, MarkerMethod } from '../../method.ts';
import { DEFAULT_DELTA, hhsvmPath } from '../../solvers/path/svm-paths.ts';
import { weighByTurns, weighInFull } from './feature-weights.ts';
import type { Selection } from './objectives.ts';

/** The path is followed until it has this many features. */
const MOST_ENTRIES = 40;

const size = (usual: number, most: number): z.ZodDefault<z.ZodNumber> =>
  z.number().int().min(5).max(most).default(usual).describe('The most points of each class in a subsample');
const cost = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z
    .number()
    .min(0.01)
    .max(1e6)
    .default(usual)
    .describe("The weight of the mean loss: the paper's C times the points");
const sparsity = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).max(1e4).default(usual).describe("The price of a feature's weight: the paper's μ");
const turns = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z
    .number()
    .int()
    .min(1)
    .max(1000)
    .default(usual)
    .describe('The most turns between the machine and the weights');
const steps = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z.number().int().min(1).max(1000).default(usual).describe('The most Newton steps on the weights in a turn');

const pathParameters = z.object({
  size: size(200, 2000),
  ridge: z
    .number()
    .min(1e-6)
    .max(100)
    .default(0.01)
    .describe('l2 over the points. More keeps like markers together'),
  delta: z
    .number()
    .min(0.01)
    .max(10)
    .default(DEFAULT_DELTA)
    .describe('The width over which the hinge is rounded'),
});

export const hhsvmEntry: MarkerMethod<z.infer<typeof pathParameters>> = {
  id: 'hhsvm-path',
  job: 'markers',
  name: 'Order of entry on the HHSVM path',
  parameters: pathParameters,
  sizeOf: (parameters) => parameters.size,
  fit({ points, y }, { ridge, delta }) {
    const path = hhsvmPath(points, y, ridge * y.length, { delta, mostFeatures: MOST_ENTRIES });
    return [...new Set(path.flatMap(({ plane }) => range(points.length).filter((l) => plane.w[l] !== 0)))];
  },
};

type KernelParameters = Record<'size' | 'cost' | 'sparsity', number>;

function kernelMethod<Parameters extends KernelParameters>(
  entry: Pick<MarkerMethod<Parameters>, 'id' | 'name' | 'parameters'>,
  weigh: (selection: Selection, start: Vector, parameters: Parameters) => Vector,
): MarkerMethod<Parameters> {
  function fit(contrast: Contrast, parameters: Parameters): number[] {
    const { points, y } = contrast;
    // At the paper's start, all ones, no two points of a wide panel are near, and the kernel says nothing.
    const start = points.map(() => 1 / Math.sqrt(points.length));
    const weights = weigh(
      { ...contrast, C: parameters.cost / y.length, mu: parameters.sparsity },
      start,
      parameters,
    );
    return sort(range(points.length), (l) => -weights[l]).filter((l) => weights[l] > 0);
  }
  return { ...entry, job: 'markers', sizeOf: (parameters) => parameters.size, fit };
}

export const fullFs = kernelMethod(
  {
    id: 'full-fs',
    name: 'Full-space kernel feature selection (FULL-FS)',
    parameters: z.object({ size: size(60, 300), cost: cost(120), sparsity: sparsity(2) }),
  },
  (selection, start) => weighInFull(selection, start),
);

export const aoI = kernelMethod(
  {
    id: 'ao-i',
    name: 'Kernel feature selection with a shared margin (AO-I)',
    parameters: z.object({
      size: size(120, 1000),
      cost: cost(72),
      sparsity: sparsity(1.5),
      turns: turns(12),
      steps: steps(4),
      margin: z
        .enum(['shared', 'fixed'])
        .default('shared')
        .describe("With a fixed margin it is the paper's Simple AO"),
    }),
  },
  (selection, start, parameters) =>
    weighByTurns(selection, start, {
      ...parameters,
      mode: parameters.margin === 'shared' ? 'ao-i' : 'simple',
    }),
);

export const aoII = kernelMethod(
  {
    id: 'ao-ii',
    name: 'Kernel feature selection with an explicit margin (AO-II)',
    parameters: z.object({
      size: size(120, 1000),
      cost: cost(24),
      sparsity: sparsity(0.6),
      turns: turns(5),
      steps: steps(20),
    }),
  },
  (selection, start, parameters) => weighByTurns(selection, start, { ...parameters, mode: 'ao-ii' }),
);
