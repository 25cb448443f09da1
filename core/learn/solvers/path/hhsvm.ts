// Wang's hybrid huberised SVM: `Σ loss(y f) + l2/2 |w|² + l1 |w|₁`, where the hinge is rounded over a width of delta.
import type { Points } from '../../method.ts';
import { pathOverL1, type L1Kink, type PathOptions } from './elastic-net.ts';

export const DEFAULT_DELTA = 2;

/** Every kink over l1, for `planeAtL1`. `y` is +1 or -1. Their number grows with the points, so keep to a few thousand. */
export function hhsvmPath(
  points: Points,
  y: ArrayLike<number>,
  l2: number,
  { delta = DEFAULT_DELTA, ...options }: Omit<PathOptions, 'costs'> & { delta?: number } = {},
): L1Kink[] {
  return pathOverL1(points, y, l2, delta, options);
}
