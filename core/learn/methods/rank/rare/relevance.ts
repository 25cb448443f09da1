// Few markers define a population. A kernel that is stretched by their relevance spends little on the others.
import { max, mean } from 'd3-array';
import type { Points } from '../../../method.ts';
import { thinnedTo } from '../../../points.ts';
import { momentsOf, type WeightedSet } from './problem.ts';
import { type Scorer, scoresOf } from './scorer.ts';

const PROBES = 200;
const NUDGE = 1e-3;
/** No feature is dropped: one that a rough score ignores can still come back. */
const LEAST = 0.03;

function besideGreatest(values: number[]): number[] {
  const greatest = max(values)!;
  return values.map((value) => (greatest > 0 ? Math.max(LEAST, value / greatest) : 1));
}

/** How steeply a score changes along each feature at the examples. */
export function relevanceOf(scorer: Scorer, examples: Points): number[] {
  const probes = thinnedTo(examples, PROBES);
  const scores = scoresOf(scorer, probes);
  const slopes = probes.map((column, feature) => {
    const nudged = scoresOf(
      scorer,
      probes.with(
        feature,
        column.map((value) => value + NUDGE),
      ),
    );
    return Math.sqrt(mean(nudged, (score, index) => (score - scores[index]) ** 2)!);
  });
  return besideGreatest(slopes);
}

/**
 * How far the examples differ from the background in each feature alone: the root of the divergence between two
 * Gaussians, less what chance gives. It needs far fewer examples than a score's slopes do.
 */
export function contrastOf({ examples, background, weights }: WeightedSet): number[] {
  const contrasts = examples.map((column, feature) => {
    const own = momentsOf(column);
    const other = momentsOf(background[feature], weights);
    const ratio = Math.max(own.variance / other.variance, 1e-2);
    const divergence = ratio - 1 - Math.log(ratio) + (own.centre - other.centre) ** 2 / other.variance;
    return Math.sqrt(Math.max(0, divergence - 2 / column.length));
  });
  return besideGreatest(contrasts);
}
