// Finds the placement of a sample without labels, by EM. The size of every class is free.
import { greatest, sum } from 'd3-array';
import { summarise } from '../../../kernels/columns.ts';
import type { Block } from '../../../kernels/low-rank.ts';
import type { Points } from '../../method.ts';
import { countOf, thinnedTo } from '../../points.ts';
import { blocksOf } from '../low-rank/blocks.ts';
import { logLikelihood, momentsOf, type Component } from './mixture.ts';
import {
  placed,
  placementFrom,
  unmoved,
  USUAL_GAIN,
  USUAL_SHIFT,
  type Placement,
  type Shape,
} from './placement.ts';

const [COARSE_POINTS, FINE_POINTS] = [1024, 4096];
const [COARSE_ROUNDS, FINE_ROUNDS] = [16, 10];
/** Mixtures only approximate real clouds, so in a contest of two placements the sample counts as this many events. */
const EVIDENCE = 20;

export interface Alignment {
  placement: Placement;
  /** The share of the sample in each component of each class. */
  shares: number[][];
}

/** The components of all classes in the sample's frame, and last a broad one for events unlike any. */
export function mixtureOf(shapes: readonly Shape[], { placement, shares }: Alignment, blur = 0): Component[] {
  const known = shapes.flatMap(({ components }, label) =>
    placed(components, label, placement, blur).map((own, index) => ({ ...own, share: shares[label][index] })),
  );
  return [...known, { share: 0.01, mean: placement.shift, variance: placement.shift.map(() => 4) }];
}

export function asInReferences(shapes: readonly Shape[], placement: Placement): Alignment {
  return {
    placement,
    shares: shapes.map(({ components, size }) => components.map(({ share }) => share * size)),
  };
}

function stepOfEm(
  shapes: readonly Shape[],
  alignment: Alignment,
  blocks: readonly Block[],
  blur: number,
  maxShift?: number,
): Alignment {
  const all = momentsOf(mixtureOf(shapes, alignment, blur), blocks);
  const total = sum(all, (sums) => sums[0]);
  const moments = shapes.map(({ components }) => all.splice(0, components.length));
  // Within a class the shares keep half to the references', or they could pass a shift off as a change of shape.
  const shares = shapes.map(({ components }, label) => {
    const count = sum(moments[label], (sums) => sums[0]) + 0.1;
    return components.map(({ share }, index) => (moments[label][index][0] + share * count) / 2 / total);
  });
  return { placement: placementFrom(shapes, moments, maxShift), shares };
}

/** The shift that matches each channel's mean. It is right when sizes are as usual, however far the sample moved. */
function centred(shapes: readonly Shape[], points: Points): Placement {
  const usualMean = (k: number): number =>
    sum(shapes, ({ size, components }) => size * sum(components, ({ share, mean }) => share * mean[k]));
  const shift = points.map((column, k) => summarise(column).mean - usualMean(k));
  return { ...unmoved(points.length, shapes.length), shift };
}

export function align(shapes: readonly Shape[], points: Points): Alignment {
  const still = unmoved(points.length, shapes.length);
  if (countOf(points) === 0) return asInReferences(shapes, still);
  const [coarse, fine] = [COARSE_POINTS, FINE_POINTS].map((most) => blocksOf(thinnedTo(points, most)));
  const starts: [Placement, number][] = [
    [still, 0],
    [still, 0.25],
    [centred(shapes, points), 0.1],
  ];
  const candidates = starts.map(([start, blur]) => {
    let alignment = asInReferences(shapes, start);
    for (let round = 0; round < COARSE_ROUNDS; round++)
      alignment = stepOfEm(shapes, alignment, coarse, blur * 0.7 ** round, 0);
    return alignment;
  });
  let best = greatest(candidates, (alignment) => {
    const { shift, gain } = alignment.placement;
    const surprise = sum(shift, (value, k) => (value / USUAL_SHIFT) ** 2 + ((gain[k] - 1) / USUAL_GAIN) ** 2);
    return EVIDENCE * logLikelihood(mixtureOf(shapes, alignment), fine) - surprise / 2;
  })!;
  for (let round = 0; round < FINE_ROUNDS; round++) best = stepOfEm(shapes, best, fine, 0);
  return best;
}
