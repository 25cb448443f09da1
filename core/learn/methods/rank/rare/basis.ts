import { range, sort } from 'd3-array';
import { seededRandom } from '../../../../math/random.ts';
import type { Points } from '../../../method.ts';
import { countOf, joined, pick, thinnedTo } from '../../../points.ts';
import { exampleWeight, type WeightedSet } from './problem.ts';

/** RankRC's basis, RANK-RND's and RankSVM's. */
export const BASES = ['rare', 'random', 'all'] as const;
export type Basis = (typeof BASES)[number];

/** The points from which at most `most` landmarks are taken. */
export function candidatesOf(set: WeightedSet, basis: Basis, most: number): Points {
  if (basis === 'rare') return thinnedTo(set.examples, most);
  const all = joined([set.examples, set.background]);
  if (basis === 'all') return all;
  // The first arrivals of clocks that run at each point's weight are a draw from the set as it was before thinning.
  const examples = countOf(set.examples);
  const random = seededRandom(1);
  const ofExample = exampleWeight(examples, set.weights, set.prevalence);
  const arrivals = range(countOf(all)).map(
    (index) => -Math.log(1 - random()) / (index < examples ? ofExample : set.weights[index - examples]),
  );
  const order = sort(range(arrivals.length), (index) => arrivals[index]);
  return pick(all, order.slice(0, Math.min(examples, most)));
}
