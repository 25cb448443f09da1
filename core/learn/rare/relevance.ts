import { max, mean } from 'd3-array';
import type { Points } from '../method.ts';
import { thinnedTo } from '../points.ts';
import { type Scorer, scoresOf } from './scorer.ts';

const PROBES = 200;
const NUDGE = 1e-3;
/** No feature is dropped: one that a rough score ignores can still come back. */
const LEAST = 0.03;

/**
 * How steeply a score changes along each feature at the examples, beside the steepest. Few markers define a
 * population, and a kernel stretched by these slopes spends little on the others.
 */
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
  const steepest = max(slopes)!;
  return slopes.map((slope) => (steepest > 0 ? Math.max(LEAST, slope / steepest) : 1));
}
