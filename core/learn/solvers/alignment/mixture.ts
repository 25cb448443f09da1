import { range, sum } from 'd3-array';
import { emptyBlock, layers, WIDTH, type Block } from '../../../kernels/low-rank.ts';
import type { Random } from '../../../math/random.ts';
import type { Points } from '../../method.ts';
import { countOf } from '../../points.ts';
import { blocksOf, readBlock, termsOf, writeBell } from '../low-rank/blocks.ts';

/** Events piled on a limit have no width, and would outweigh all others. */
export const LEAST_VARIANCE = 0.01;
const ROUNDS = 12;

/** An upright Gaussian in a mixture. */
export interface Component {
  share: number;
  mean: number[];
  variance: number[];
}

/** The weights that give each component's log density, with its share. */
export function densityWeights(components: readonly Component[]): Float32Array {
  const weights = new Float32Array(components.length * termsOf(components[0].mean.length));
  components.forEach(({ share, mean, variance }, row) => {
    let constant = Math.log(share + 1e-12);
    for (const value of variance) constant -= Math.log(value) / 2;
    writeBell(
      weights,
      row,
      mean,
      variance.map((value) => 1 / value),
      constant,
    );
  });
  return weights;
}

/** Shares the points out, and gives each component's sums of 1, x and x². */
export function momentsOf(components: readonly Component[], blocks: readonly Block[]): Float32Array[] {
  const weights = densityWeights(components);
  const sums = new Float32Array(weights.length);
  const shares = emptyBlock(components.length);
  for (const block of blocks) {
    layers.weighRows(shares, weights, block);
    layers.softmaxRows(shares);
    layers.addRowProducts(sums, shares, block);
  }
  const terms = weights.length / components.length;
  return components.map((_, row) => sums.subarray(row * terms, (row + 1) * terms));
}

/** The mean over the points, up to a constant. */
export function logLikelihood(components: readonly Component[], blocks: readonly Block[]): number {
  const weights = densityWeights(components);
  const shares = emptyBlock(components.length);
  const totals = emptyBlock(1);
  let [total, count] = [0, 0];
  for (const block of blocks) {
    layers.weighRows(shares, weights, block);
    layers.softmaxRows(shares, totals);
    for (let event = 0; event < WIDTH; event++) {
      total += block[event] * totals[event];
      count += block[event];
    }
  }
  return total / count;
}

/** For each point, up to a constant. */
export function logDensities(components: readonly Component[], points: Points): Float32Array {
  const weights = densityWeights(components);
  const densities = new Float32Array(countOf(points));
  const [block, shares, totals] = [termsOf(points.length), components.length, 1].map(emptyBlock);
  for (let start = 0; start < densities.length; start += WIDTH) {
    layers.weighRows(shares, weights, readBlock(block, points, start));
    layers.softmaxRows(shares, totals);
    densities.set(totals.subarray(0, densities.length - start), start);
  }
  return densities;
}

/** Fits up to `size` components by EM. */
export function fitDiagonalMixture(points: Points, size: number, random: Random): Component[] {
  const count = countOf(points);
  const blocks = blocksOf(points);
  const overall = points.map((column) => {
    const mean = sum(column) / count;
    return sum(column, (value) => (value - mean) ** 2) / count;
  });
  let components = range(size).map((): Component => {
    const seed = Math.floor(random() * count);
    return {
      share: 1 / size,
      mean: points.map((column) => column[seed]),
      variance: overall.map((value) => value + LEAST_VARIANCE),
    };
  });
  for (let round = 0; round < ROUNDS; round++) {
    components = momentsOf(components, blocks)
      .filter(([own]) => own > 0.5)
      .map((sums) => {
        const mean = points.map((_, k) => sums[1 + k] / sums[0]);
        // Two points' worth of the overall variance keeps a small component from closing on its points.
        const variance = mean.map((centre, k) => {
          const scatter = Math.max(0, sums[1 + points.length + k] - sums[0] * centre ** 2);
          return (scatter + 2 * overall[k]) / (sums[0] + 2) + LEAST_VARIANCE;
        });
        return { share: Math.min(1, sums[0] / count), mean, variance };
      });
  }
  return components;
}
