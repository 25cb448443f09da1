// The references, summarised: each is aligned by its labels, and each class is a mixture fitted to them all.
import { mean, range, sum } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import { clamp } from '../../../math/vector.ts';
import type { Points } from '../../method.ts';
import { countOf, joined, thinnedTo } from '../../points.ts';
import { blocksOf } from '../low-rank/blocks.ts';
import { fitDiagonalMixture, momentsOf } from './mixture.ts';
import { placed, placementFrom, unmoved, type Placement, type Shape } from './placement.ts';

const COMPONENTS = 64;
const POINTS_PER_COMPONENT = 40;
const POINTS_PER_CLASS = 512;
/** How far a class strays, in spreads, until the references say otherwise. It counts as two of them. */
const USUAL_STRAY = 0.1;

export interface Atlas {
  shapes: Shape[];
  /** Of each reference. */
  placements: Placement[];
}

/** The points of each class of one reference. */
export type Parts = readonly Points[];

function broughtHome(points: Points, label: number, { shift, gain, strays }: Placement): Points {
  return points.map((column, k) => column.map((value) => (value - shift[k] - strays[label][k]) / gain[k]));
}

function placeByLabels(shapes: readonly Shape[], parts: Parts, start: Placement): Placement {
  const blocks = parts.map(blocksOf);
  let placement = start;
  for (let round = 0; round < 4; round++) {
    const moments = shapes.map(({ components }, label) =>
      components.length > 0 ? momentsOf(placed(components, label, placement), blocks[label]) : [],
    );
    placement = placementFrom(shapes, moments, 10);
  }
  return placement;
}

export function atlasOf(references: readonly Parts[], random: Random): Atlas {
  const classes = references[0].length;
  const features = references[0][0].length;
  const sizes = range(classes).map((label) =>
    mean(references, (parts) => countOf(parts[label]) / sum(parts, countOf))!,
  );
  const most = Math.max(POINTS_PER_CLASS, Math.ceil((4 * POINTS_PER_CLASS) / references.length));
  const thin = references.map((parts) => parts.map((points) => thinnedTo(points, most)));
  let placements = references.map(() => unmoved(features, classes));

  const shapesWith = (components: number): Shape[] =>
    sizes.map((size, label) => {
      const points = joined(thin.map((parts, index) => broughtHome(parts[label], label, placements[index])));
      const wanted = Math.min(
        (components * Math.sqrt(size)) / sum(sizes, Math.sqrt),
        countOf(points) / POINTS_PER_COMPONENT,
      );
      const present = placements.filter((_, index) => countOf(thin[index][label]) >= 10);
      return {
        size,
        components:
          size > 0 ? fitDiagonalMixture(points, clamp(Math.round(wanted), 1, COMPONENTS), random) : [],
        wander: range(features).map(
          (k) =>
            (sum(present, ({ strays }) => strays[label][k] ** 2) + 2 * USUAL_STRAY ** 2) /
            (Math.max(1, present.length) + 1),
        ),
      };
    });

  // One component to a class comes first. With more, each could settle on one reference, and none would align.
  for (const components of references.length > 1 ? [1, COMPONENTS / 2] : []) {
    const shapes = shapesWith(components);
    placements = thin.map((parts, index) => placeByLabels(shapes, parts, placements[index]));
  }
  return { shapes: shapesWith(COMPONENTS), placements };
}
