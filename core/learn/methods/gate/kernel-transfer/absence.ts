import type { Points } from '../../../method.ts';
import { countOf, thinnedTo } from '../../../points.ts';
import { mixtureOf, type Alignment } from '../../../solvers/alignment/align.ts';
import { logLikelihood } from '../../../solvers/alignment/mixture.ts';
import { placed, type Shape } from '../../../solvers/alignment/placement.ts';
import { blocksOf } from '../../../solvers/low-rank/blocks.ts';

/** A class with more than this share of its usual size is there. */
export const REMNANT = 0.02;
/** The log likelihood ratio that shows a remnant to be real, at about the 5% level. */
const CONVINCING = 2;
const TESTED_POINTS = 1024;

/**
 * Whether the few points that a class was given, out of `total`, are only the tails of other classes. A classifier
 * has seen too little of those tails to say, so the mixtures are asked.
 */
export function isOnlyTails(
  shapes: readonly Shape[],
  alignment: Alignment,
  label: number,
  given: Points,
  total: number,
): boolean {
  const count = countOf(given);
  // Without the broad component, which would explain away any rare class.
  const rest = mixtureOf(shapes.with(label, { ...shapes[label], components: [] }), alignment).slice(0, -1);
  const own = placed(shapes[label].components, label, alignment.placement).map((component) => ({
    ...component,
    share: (component.share * count) / total,
  }));
  const blocks = blocksOf(thinnedTo(given, TESTED_POINTS));
  const gain = logLikelihood([...rest, ...own], blocks) - logLikelihood(rest, blocks);
  // The class takes its share from all other points, which costs 1 for each of its own.
  return count * (gain - 1) < CONVINCING;
}
