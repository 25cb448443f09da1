// A function over a basis of landmarks is a plane in their Nyström features, with the same norm.
import { maxIndex, mean, range } from 'd3-array';
import { emptyBlock, layers, WIDTH } from '../../kernels/low-rank.ts';
import { kernelRow, tilesOf } from '../../kernels/svm.ts';
import type { Rows } from '../../math/matrix.ts';
import { dot } from '../../math/vector.ts';
import { readBlock, termsOf } from '../low-rank/blocks.ts';
import { kernelAt } from '../low-rank/nystrom.ts';
import type { Points } from '../method.ts';
import { countOf } from '../points.ts';
import { blockDesign, type Design, plainDesign } from './design.ts';
import type { Lesson, Plane, WeightedSet } from './lesson.ts';
import { scaled, type Scorer } from './scorer.ts';

/** A candidate this near the landmarks' span, squared, adds less than single precision can carry. */
const REDUNDANT = 1e-5;

export interface FeatureMap {
  designOf(points: Points): Design;
  scorerOf(plane: Plane): Scorer;
}

export function lessonOf(
  map: FeatureMap,
  { examples, background, weights, prevalence }: WeightedSet,
): Lesson {
  return { examples: map.designOf(examples), background: map.designOf(background), weights, prevalence };
}

export function linearMap(features: number): FeatureMap {
  const scales = range(features).map(() => 1);
  return {
    designOf: (points) => plainDesign(scaled(points, scales)),
    scorerOf: ({ w, bias }) => ({ kernel: 'linear', scales, centres: [w], weights: [1], bias }),
  };
}

/** Cholesky's factor of the kernel matrix, with pivoting: it passes over repeated points, so needs no ridge. */
function pivotedFactor(candidates: Points, most: number): { chosen: number[]; factor: Rows } {
  const count = countOf(candidates);
  const tiles = tilesOf(candidates, range(count));
  const rows: Rows = range(count).map(() => []);
  const [residuals, column] = [new Float64Array(count).fill(1), new Float64Array(count)];
  const chosen: number[] = [];
  for (let pivot = 0; chosen.length < most && residuals[pivot] > REDUNDANT; pivot = maxIndex(residuals)) {
    kernelRow(column, { kind: 'gaussian', gamma: 1 }, tiles, pivot);
    const root = Math.sqrt(residuals[pivot]);
    residuals[pivot] = 0;
    for (let index = 0; index < count; index++) {
      if (residuals[index] <= REDUNDANT) continue;
      const entry = (column[index] - dot(rows[pivot], rows[index])) / root;
      rows[index].push(entry);
      residuals[index] -= entry * entry;
    }
    rows[pivot].push(root);
    chosen.push(pivot);
  }
  return { chosen, factor: chosen.map((index) => rows[index]) };
}

/** Of a lower triangle, row by row in a square. */
function inverseOfFactor(factor: Rows): Float64Array {
  const size = factor.length;
  const inverse = new Float64Array(size * size);
  factor.forEach((row, i) => {
    inverse[i * size + i] = 1 / row[i];
    for (let k = 0; k < i; k++) {
      const ratio = row[k] / row[i];
      for (let j = 0; j <= k; j++) inverse[i * size + j] -= ratio * inverse[k * size + j];
    }
  });
  return inverse;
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
