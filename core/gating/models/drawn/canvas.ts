// The part of a gate's plot in which the references have their events, as a unit square.
import * as z from 'zod';
import { type Dimension, dimensionSchema } from '../../../cytometry/dimension.ts';
import type { Scale } from '../../../cytometry/scales/scale.ts';
import { transformOf } from '../../../cytometry/scales/transform.ts';
import type { Bitset } from '../../../kernels/bitset.ts';
import { histogram, summarise } from '../../../kernels/columns.ts';
import type { Cells } from '../../../learn/methods/outline/mixture.ts';
import { clamp } from '../../../math/vector.ts';

const BINS = 72;
/** Room around the references' events, as a share of their span, for samples that lie elsewhere. */
const PADDING = 0.25;
/** In lengths of the scale. A stain that is three times as bright moves by about a tenth of one. */
const LEAST_PADDING = 0.15;

/** `dimension` is the gate's, with a scale added if it has none. */
export const canvasAxisSchema = z
  .object({ dimension: dimensionSchema, min: z.number(), max: z.number() })
  .refine(({ min, max }) => min < max);
export type CanvasAxis = z.infer<typeof canvasAxisSchema>;

export function canvasAxis(
  dimension: Dimension,
  populations: [values: Float64Array, within: Bitset][],
): CanvasAxis {
  const ends = populations
    .flatMap(([values, within]) => summarise(values, [0.005, 0.995], within).quantiles)
    .filter(Number.isFinite);
  const [low, high] = ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : [0, 1];
  const padding = Math.max(PADDING * (high - low), dimension.scale ? LEAST_PADDING : 0) || 0.5;
  return { dimension, min: low - padding, max: high + padding };
}

/** Leaves out what lies off the canvas, and the piles on the limits of a scale, which do not move with their cells. */
export function cellsOf(
  axes: readonly CanvasAxis[],
  columns: readonly Float64Array[],
  within: Bitset,
): Cells {
  const [x, y] = axes.map(({ min, max }, axis) => ({ values: columns[axis], min, max, bins: BINS }));
  const counts = histogram(x, y, within);
  const placeOf = (bin: number): number[] => [bin % BINS, y ? Math.floor(bin / BINS) : BINS / 2];
  const isLimit = (place: number, axis: number): boolean =>
    place === 0 ||
    place === BINS - 1 ||
    (axis < axes.length &&
      [0, 1].some(
        (end) => place === Math.floor((BINS * (end - axes[axis].min)) / (axes[axis].max - axes[axis].min)),
      ));
  const filled = [...counts.keys()].filter((bin) => counts[bin] > 0 && !placeOf(bin).some(isLimit));
  const centres = (axis: number): Float64Array =>
    Float64Array.from(filled, (bin) => (placeOf(bin)[axis] + 0.5) / BINS);
  return {
    x: centres(0),
    y: centres(1),
    count: Float64Array.from(filled, (bin) => counts[bin]),
    blur: 1 / (6 * BINS * BINS),
  };
}

/** A point in the middle of each bin: on the canvas's scales, and in the units of the gate's `own` dimensions. */
export function gridOf(
  axes: readonly CanvasAxis[],
  own: readonly Dimension[],
): { size: number; positions: Float64Array[]; own: Float64Array[] } {
  const size = BINS ** axes.length;
  const positions = axes.map(({ min, max }, axis) =>
    Float64Array.from(
      { length: size },
      (_, bin) => min + ((max - min) * ((Math.floor(bin / BINS ** axis) % BINS) + 0.5)) / BINS,
    ),
  );
  const inOwnUnits = positions.map((column, axis) => {
    const { scale } = axes[axis].dimension;
    return scale && !own[axis].scale ? column.map(transformOf(scale).toIntensity) : column;
  });
  return { size, positions, own: inOwnUnits };
}

/** Applies `move`, which works on the canvas, to a coordinate of a gate whose own scale is `own`. */
export function movedOn(
  { dimension: { scale }, min, max }: CanvasAxis,
  own: Scale | undefined,
  value: number,
  move: (place: number) => number,
): number {
  const added = !own && scale ? transformOf(scale) : null;
  const position = added ? added.toAxis(value) : value;
  // A side that was drawn over the edge stays there, and keeps the saturated events.
  if (!Number.isFinite(position) || (scale && (position <= 0 || position >= 1))) return value;
  const place = (position - min) / (max - min);
  // Far from any event, a coordinate moves as the canvas's edge does.
  const near = clamp(place, 0, 1);
  const step = (move(near) - near) * (max - min);
  return added && step !== 0 ? added.toIntensity(position + step) : value + step;
}
