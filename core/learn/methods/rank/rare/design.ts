// The solvers see points only through products with their matrix of features.
import { range } from 'd3-array';
import { project } from '../../../../kernels/columns.ts';
import { type Block, emptyBlock, layers, WIDTH } from '../../../../kernels/low-rank.ts';
import { dot, type Vector } from '../../../../math/vector.ts';
import type { Points } from '../../../method.ts';
import { countOf, pick } from '../../../points.ts';

export interface Design {
  count: number;
  features: number;
  /** Each point's dot product with `w`. */
  scores(w: Vector): Float64Array;
  /** The sum of the points, each times its factor. */
  combined(factors: Float64Array): Vector;
  part(indices: ArrayLike<number>): Design;
}

/** In double precision, for the linear kernel. */
export function plainDesign(points: Points): Design {
  return {
    count: countOf(points),
    features: points.length,
    scores: (w) => project(points, w, 0),
    combined: (factors) => points.map((column) => dot(column, factors)),
    part: (indices) => plainDesign(pick(points, indices)),
  };
}

/** In single precision, for a kernel's many features. */
export function blockDesign(blocks: readonly Block[], count: number, features: number): Design {
  const row = emptyBlock(1);
  return {
    count,
    features,
    scores(w) {
      const weights = new Float32Array(w);
      const scores = new Float64Array(blocks.length * WIDTH);
      blocks.forEach((block, place) => {
        layers.weighRows(row, weights, block);
        scores.set(row, place * WIDTH);
      });
      return scores.subarray(0, count);
    },
    combined(factors) {
      const sums = new Float32Array(features);
      blocks.forEach((block, place) => {
        const own = factors.subarray(place * WIDTH, (place + 1) * WIDTH);
        // Most of the background is far below the examples, and has no say.
        if (own.every((factor) => factor === 0)) return;
        row.fill(0, own.length).set(own);
        layers.addRowProducts(sums, row, block);
      });
      return Array.from(sums);
    },
    part(indices) {
      const parts = range(0, indices.length, WIDTH).map(() => emptyBlock(features));
      for (let place = 0; place < indices.length; place++) {
        const from = blocks[Math.floor(indices[place] / WIDTH)];
        const to = parts[Math.floor(place / WIDTH)];
        const source = indices[place] % WIDTH;
        const target = place % WIDTH;
        for (let at = 0; at < to.length; at += WIDTH) to[at + target] = from[at + source];
      }
      return blockDesign(parts, indices.length, features);
    },
  };
}
