import { sum } from 'd3-array';
import { type Block, emptyBlock, layers, WIDTH } from '../../kernels/low-rank.ts';
import type { Committee } from './committee.ts';

const ROUNDS = 12;

/**
 * The factor on each class's probability that suits its size in this sample, by the EM of Saerens, Latinne and
 * Decaestecker. A `freedom` under 1 draws the size towards the references', on a logarithmic scale.
 */
export function sizeFactors(
  { shapes, taught }: Committee,
  votes: readonly Block[],
  count: number,
  freedom: number,
): Float32Array {
  const factorsFor = (sizes: number[]): Float32Array =>
    Float32Array.from(sizes, (size, label) =>
      taught[label] > 0 ? (size ** freedom * shapes[label].size ** (1 - freedom)) / taught[label] : 0,
    );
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
