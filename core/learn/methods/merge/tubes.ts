import type { Points } from '../../method.ts';
import { thinnedTo } from '../../points.ts';

/** Points that have only some of the features. */
export interface Tube {
  /** In rising order, and one for each column. */
  features: number[];
  points: Points;
}

export function sharedBy([first, ...rest]: readonly Pick<Tube, 'features'>[]): number[] {
  return first.features.filter((feature) => rest.every(({ features }) => features.includes(feature)));
}

export function featuresOf(tubes: readonly Pick<Tube, 'features'>[]): number[] {
  return [...new Set(tubes.flatMap(({ features }) => features))].sort((a, b) => a - b);
}

/** The tube with those of its features that are `wanted`. */
export function narrowed({ features, points }: Tube, wanted: readonly number[]): Tube {
  const kept = features.filter((feature) => wanted.includes(feature));
  return { features: kept, points: kept.map((feature) => points[features.indexOf(feature)]) };
}

export function thinnedTube({ features, points }: Tube, most: number): Tube {
  return { features, points: thinnedTo(points, most) };
}
