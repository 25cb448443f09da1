// The values among which parameters are chosen (5.6, 5.C).
import { max, range } from 'd3-array';
import { kernelSums } from '../../../../kernels/svm.ts';
import type { Points } from '../../../method.ts';
import { countOf, thinnedTo } from '../../../points.ts';
import { expansionOfSets, gammaOf } from './family.ts';

const BANDWIDTHS = 20;
const MEASURED_POINTS = 300;

export function logSteps(from: number, to: number, count: number): number[] {
  return range(count).map((step) => from * (to / from) ** (step / (count - 1)));
}

/** Between two of the points. Where all are the same, any bandwidth serves, and this is 1. */
export function meanDistance(all: Points): number {
  const points = thinnedTo(all, MEASURED_POINTS);
  const count = countOf(points);
  let total = 0;
  for (let i = 0; i < count; i++)
    for (let j = 0; j < i; j++) {
      let squares = 0;
      for (const column of points) squares += (column[i] - column[j]) ** 2;
      total += Math.sqrt(squares);
    }
  return total > 0 ? total / ((count * (count - 1)) / 2) : 1;
}

export function bandwidthsFor(points: Points): number[] {
  const distance = meanDistance(points);
  return logSteps(distance / 15, 10 * distance, BANDWIDTHS);
}

/** maxᵢ Σⱼ wⱼ Kᵢⱼ. From this λ up, every α of these points is at its bound. */
export function largestLambda(points: Points, weights: Float64Array, bandwidth: number): number {
  const centres = points.map((column) => Array.from(column));
  const expansion = expansionOfSets(centres, [{ level: 0, lambda: 1, weights: Array.from(weights) }]);
  return max(kernelSums({ kind: 'gaussian', gamma: gammaOf(bandwidth) }, expansion, points))!;
}
