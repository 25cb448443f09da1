import { sum } from 'd3-array';
import { type Block, emptyBlock, layers, WIDTH } from '../../../../kernels/low-rank.ts';
import type { Committee } from './committee.ts';

const ROUNDS = 16;
/** The logarithm of a change in size beyond which the pull fades. */
const LARGE_CHANGE = 1.5;

/**
 * The factor on each class's probability that suits its size in this sample, by the EM of Saerens, Latinne and
 * Decaestecker. A `freedom` under 1 draws a size towards the references', since a boundary that is slightly off
 * looks like a small change of size. A large change is the patient's, and is left alone.
 */
export function sizeFactors(
  { shapes, taught }: Committee,
  votes: readonly Block[],
  count: number,
  freedom: number,
): Float32Array {
  const factorsFor = (sizes: number[]): Float32Array =>
    Float32Array.from(sizes, (size, label) => {
      if (taught[label] === 0) return 0;
      const change = Math.log(size / shapes[label].size);
      const pull = ((1 - freedom) * change) / (1 + (change / LARGE_CHANGE) ** 2);
      return (size * Math.exp(-pull)) / taught[label];
    });
  let factors = factorsFor(shapes.map(({ size }) => size));
  const totals = emptyBlock(1);
  for (let round = 0; round < ROUNDS; round++) {
    const sums = new Float32Array(shapes.length);
    votes.forEach((block, place) => {
      layers.weighRows(totals, factors, block);
      const filled = count - place * WIDTH;
      for (let event = 0; event < WIDTH; event++) totals[event] = event < filled ? 1 / totals[event] : 0;
      layers.addRowProducts(sums, block, totals);
    });
    // Half an event keeps a class open that is too rare to be among these points.
    const counts = Array.from(sums, (own, label) => own * factors[label] + 0.5);
    const total = sum(counts);
    factors = factorsFor(counts.map((own) => own / total));
  }
  return factors;
}
