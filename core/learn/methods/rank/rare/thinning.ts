// Weighted subsamples of the background that keep the points which decide the top of a ranking.
import { max } from 'd3-array';
import type { RankingSet } from '../../../method.ts';
import { pick } from '../../../points.ts';
import { focusedBackground } from '../focus.ts';
import type { WeightedSet } from './problem.ts';

/** A power of two, so an index comes back exactly, and too small to change a distance. */
const TAG = 2 ** -100;

export function nearExamples(set: RankingSet, most: number): WeightedSet {
  const { points, weights } = focusedBackground(set, most);
  return { ...set, background: points, weights };
}

/** The same rings, around the highest of the background's scores. A second column carries each point's index. */
export function nearTop(set: RankingSet, scores: Float64Array, most: number): WeightedSet {
  const examples = [Float64Array.of(max(scores)!), Float64Array.of(0)];
  const background = [scores, scores.map((_, index) => index * TAG)];
  const { points, weights } = focusedBackground({ ...set, examples, background }, most);
  const kept = points[1].map((tag) => tag / TAG);
  return { ...set, background: pick(set.background, kept), weights };
}
