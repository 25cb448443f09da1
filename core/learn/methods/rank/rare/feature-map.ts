// A function over a basis of landmarks is a plane in their Nyström features, with the same norm.
import { mean, range } from 'd3-array';
import { emptyBlock, layers, WIDTH } from '../../../../kernels/low-rank.ts';
import type { Points } from '../../../method.ts';
import { countOf, scaled } from '../../../points.ts';
import { readBlock, termsOf } from '../../../solvers/low-rank/blocks.ts';
import { kernelAt } from '../../../solvers/low-rank/nystrom.ts';
import { inverseOfFactor, pivotedFactor } from '../../../solvers/low-rank/pivoted-factor.ts';
import { blockDesign, plainDesign, type Design } from './design.ts';
import type { RankProblem, Plane, WeightedSet } from './problem.ts';
import type { Scorer } from './scorer.ts';

export interface FeatureMap {
  designOf(points: Points): Design;
  scorerOf(plane: Plane): Scorer;
}

export function rankProblemOf(
  map: FeatureMap,
  { examples, background, weights, prevalence }: WeightedSet,
): RankProblem {
  return { examples: map.designOf(examples), background: map.designOf(background), weights, prevalence };
}

export function linearMap(features: number): FeatureMap {
  const scales = range(features).map(() => 1);
  return {
    designOf: (points) => plainDesign(scaled(points, scales)),
    scorerOf: ({ w, bias }) => ({ kernel: 'linear', scales, centres: [w], weights: [1], bias }),
  };
}

/** For the kernel `exp(-|scales * (x - y)|²)`, on at most `most` of the candidates. */
export function gaussianMap(candidates: Points, scales: number[], most: number): FeatureMap {
  const placed = scaled(candidates, scales);
  const { chosen, factor } = pivotedFactor(placed, most);
  const size = chosen.length;
  const centres = chosen.map((index) => placed.map((column) => column[index]));
  const whitening = inverseOfFactor(factor);
  const whitener = new Float32Array(whitening);
  // Blocks expand the square, which keeps its digits only near the origin.
  const origin = placed.map((column) => mean(column)!);
  const kernel = kernelAt({
    centres: centres.map((centre) => centre.map((value, k) => value - origin[k])),
    precision: scales.map(() => 2),
  });
  const [terms, values] = [termsOf(scales.length), size].map(emptyBlock);
  return {
    designOf(points) {
      const moved = scaled(points, scales);
      moved.forEach((column, k) => {
        for (let at = 0; at < column.length; at++) column[at] -= origin[k];
      });
      const blocks = range(0, countOf(points), WIDTH).map((start) => {
        const block = emptyBlock(size);
        kernel(values, readBlock(terms, moved, start));
        layers.weighRows(block, whitener, values);
        return block;
      });
      return blockDesign(blocks, countOf(points), size);
    },
    scorerOf({ w, bias }) {
      const weights = w.map((_, j) => w.reduce((total, own, i) => total + own * whitening[i * size + j], 0));
      return { kernel: 'gaussian', scales, centres, weights, bias };
    },
  };
}
