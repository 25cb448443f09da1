import { emptyBlock, WIDTH, type Block } from '../../../../kernels/low-rank.ts';
import type { Rows } from '../../../../math/matrix.ts';
import type { Points, Prediction } from '../../../method.ts';
import { countOf } from '../../../points.ts';
import { readBlock, termsOf } from '../../../solvers/low-rank/blocks.ts';
import type { Voter } from './committee.ts';

/** Odds of 3 to 1 are a lead of 1. */
const CLEAR = Math.log(3);

type Decisions = Pick<Prediction, 'labels' | 'rivals' | 'leads'>;

function undecided(count: number): Decisions {
  return { labels: new Uint16Array(count), rivals: new Uint16Array(count), leads: new Float32Array(count) };
}

const firsts = new Float32Array(WIDTH);
const seconds = new Float32Array(WIDTH);

/** Gives the points of a block, which start at `start`, their likeliest class and their rival. */
function decideBlock(
  votes: Block,
  factors: Float32Array,
  start: number,
  { labels, rivals, leads }: Decisions,
): void {
  const count = Math.min(WIDTH, labels.length - start);
  firsts.fill(0);
  seconds.fill(0);
  for (let label = 0; label < factors.length; label++) {
    const factor = factors[label];
    for (let event = 0; event < count; event++) {
      const odds = factor * votes[label * WIDTH + event];
      if (odds <= seconds[event]) continue;
      const wins = odds > firsts[event];
      seconds[event] = wins ? firsts[event] : odds;
      rivals[start + event] = wins ? labels[start + event] : label;
      if (wins) {
        firsts[event] = odds;
        labels[start + event] = label;
      }
    }
  }
  for (let event = 0; event < count; event++)
    leads[start + event] = seconds[event] > 0 ? Math.log(firsts[event] / seconds[event]) / CLEAR : Infinity;
}

/** Goes through the points a block at a time, so that their probabilities are never all held. */
export function decideEach(voter: Voter, factors: Float32Array, points: Points): Decisions {
  const decisions = undecided(countOf(points));
  const block = emptyBlock(termsOf(points.length));
  const votes = emptyBlock(factors.length);
  for (let start = 0; start < countOf(points); start += WIDTH)
    decideBlock(voter(votes, readBlock(block, points, start)), factors, start, decisions);
  return decisions;
}

export function decideVoted(votes: readonly Block[], factors: Float32Array, count: number): Uint16Array {
  const decisions = undecided(count);
  votes.forEach((block, place) => decideBlock(block, factors, place * WIDTH, decisions));
  return decisions.labels;
}

export function emptyConfusion(classes: number): Rows {
  return Array.from({ length: classes }, () => Array.from({ length: classes }, () => 0));
}

/** The share of the points by the class that they are given, and then by the class that they probably have. */
export function expectedConfusion(votes: readonly Block[], factors: Float32Array, count: number): Rows {
  const confusion = emptyConfusion(factors.length);
  decideVoted(votes, factors, count).forEach((given, index) => {
    const block = votes[Math.floor(index / WIDTH)];
    const event = index % WIDTH;
    let total = 0;
    for (let label = 0; label < factors.length; label++)
      total += factors[label] * block[label * WIDTH + event];
    for (let label = 0; label < factors.length; label++)
      confusion[given][label] += (factors[label] * block[label * WIDTH + event]) / total / count;
  });
  return confusion;
}
