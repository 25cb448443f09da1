// The model that all three rankers save.
import * as z from 'zod';
import { type Expansion, type Kernel, kernelSums } from '../../../../kernels/svm.ts';
import type { Rows } from '../../../../math/matrix.ts';
import type { Points } from '../../../method.ts';
import { countOf, scaled } from '../../../points.ts';

const CHUNK = 2 ** 14;

/** `bias + Σ weights[c] K(centres[c], scales * x)`, where the Gaussian kernel is `exp(-|u - v|²)`. */
export interface Scorer {
  kernel: Kernel['kind'];
  scales: number[];
  centres: Rows;
  weights: number[];
  bias: number;
}

export function scorerSchema(features: number): z.ZodType<Scorer> {
  const bounded = z.number().min(-1e30).max(1e30);
  const point = z.array(bounded).length(features);
  return z
    .strictObject({
      kernel: z.enum(['gaussian', 'linear']),
      scales: point,
      centres: z.array(point).min(1),
      weights: z.array(bounded),
      bias: bounded,
    })
    .refine(({ centres, weights }) => centres.length === weights.length, 'Each centre needs one weight');
}

export function scoresOf({ kernel, scales, centres, weights, bias }: Scorer, points: Points): Float64Array {
  const expansion: Expansion = {
    centres: Float64Array.from(centres.flat()),
    starts: new Uint32Array(centres.length + 1).map((_, centre) => centre),
    targets: new Uint32Array(centres.length),
    weights: Float64Array.from(weights),
    constants: Float64Array.of(bias),
  };
  const scores = new Float64Array(countOf(points));
  for (let start = 0; start < scores.length; start += CHUNK) {
    const chunk = points.map((column) => column.subarray(start, start + CHUNK));
    kernelSums(
      { kind: kernel, gamma: 1 },
      expansion,
      scaled(chunk, scales),
      scores.subarray(start, start + CHUNK),
    );
  }
  return scores;
}
