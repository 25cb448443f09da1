// Where a sample's classes lie. Each channel has a shift and a gain, and each class strays a little by itself.
import { sum } from 'd3-array';
import type { Rows } from '../../../math/matrix.ts';
import { clamp } from '../../../math/vector.ts';
import { type Component, LEAST_VARIANCE } from './mixture.ts';

/** What is expected of a shift, in spreads, and of a gain, before the sample is seen. */
export const USUAL_SHIFT = 0.5;
export const USUAL_GAIN = 0.15;
/** A class strays by at most this many of its usual deviations, so an absent one cannot take a neighbour's events. */
const MAX_CLASS_SHIFT = 3;
/** How closely the widths of the clouds follow the gain. */
const WIDTH_DOUBT = 0.07;
/** A class of this many events has half a say in that. */
const WIDTH_EVENTS = 50;

/** A class as the aligned references have it. */
export interface Shape {
  /** Empty if no reference has the class. */
  components: Component[];
  /** Its mean share of a reference. */
  size: number;
  /** The variance of its own position among the references, on each feature. */
  wander: number[];
}

/** A point of a class that the references have at x is at `gain * x + shift + stray` in the sample. */
export interface Placement {
  shift: number[];
  gain: number[];
  strays: Rows;
}

export function unmoved(features: number, classes: number): Placement {
  const filled = (value: number): number[] => Array.from({ length: features }, () => value);
  return { shift: filled(0), gain: filled(1), strays: Array.from({ length: classes }, () => filled(0)) };
}

/** The components of one class, in the sample's frame. `blur` is added to their variances. */
export function placed(
  components: readonly Component[],
  label: number,
  { shift, gain, strays }: Placement,
  blur = 0,
): Component[] {
  return components.map(({ share, mean, variance }) => ({
    share,
    mean: mean.map((value, k) => gain[k] * value + shift[k] + strays[label][k]),
    variance: variance.map((value, k) => gain[k] ** 2 * value + blur),
  }));
}

/** One class on one channel: where the references have it, how far the sample's is from there, and how surely. */
interface Sighting {
  at: number;
  moved: number;
  noise: number;
  wander: number;
}

function sightingOf({ components, wander }: Shape, moments: readonly Float32Array[], k: number): Sighting {
  let precision = 1e-9;
  let at = 0;
  let seen = 0;
  for (let index = 0; index < components.length; index++) {
    const { mean, variance } = components[index];
    precision += moments[index][0] / variance[k];
    at += (moments[index][0] * mean[k]) / variance[k];
    seen += moments[index][1 + k] / variance[k];
  }
  return { at: at / precision, moved: (seen - at) / precision, noise: 1 / precision, wander: wander[k] };
}

/** The gain that the widths of the clouds suggest. It is the only evidence on a channel where all classes lie alike. */
function widthRatio(
  shapes: readonly Shape[],
  moments: readonly (readonly Float32Array[])[],
  k: number,
): number {
  const features = shapes[0].wander.length;
  const ratios = shapes.map(({ components }, label) => {
    let count = 0;
    let seen = 0;
    let usual = 0;
    components.forEach(({ variance }, index) => {
      const sums = moments[label][index];
      if (sums[0] < 2) return;
      count += sums[0] - 1;
      seen +=
        Math.max(0, sums[1 + features + k] - sums[1 + k] ** 2 / sums[0]) + (sums[0] - 1) * LEAST_VARIANCE;
      usual += (sums[0] - 1) * variance[k];
    });
    return { weight: count / (count + WIDTH_EVENTS), logarithm: count > 0 ? Math.log(seen / usual) / 2 : 0 };
  });
  const total = sum(ratios, ({ weight }) => weight);
  return Math.exp(sum(ratios, ({ weight, logarithm }) => weight * logarithm) / (total + 0.1));
}

/**
 * A line through the classes' moves, under Student's loss. A class counts by how steady it is and not by how
 * large, so neither a change of size nor one abnormal population moves a channel.
 */
function lineThrough(sightings: readonly Sighting[], widening: number): { shift: number; slope: number } {
  let [shift, slope] = [0, 0];
  for (let round = 0; round < 5; round++) {
    let ones = USUAL_SHIFT ** -2;
    let xs = 0;
    let squares = USUAL_GAIN ** -2;
    let ys = 0;
    let products = 0;
    squares += WIDTH_DOUBT ** -2;
    products += (widening - 1) * WIDTH_DOUBT ** -2;
    for (const { at, moved, noise, wander } of sightings) {
      const misfit = round === 0 ? 0 : (moved - shift - slope * at) ** 2;
      const weight = 5 / (4 * (noise + wander) + misfit);
      ones += weight;
      xs += weight * at;
      squares += weight * at * at;
      ys += weight * moved;
      products += weight * at * moved;
    }
    slope = clamp((ones * products - xs * ys) / (ones * squares - xs * xs), -0.5, 1);
    shift = (ys - slope * xs) / ones;
  }
  return { shift, slope };
}

/** The likeliest placement, given the moments of each component of each class. */
export function placementFrom(
  shapes: readonly Shape[],
  moments: readonly (readonly Float32Array[])[],
  maxShift = MAX_CLASS_SHIFT,
): Placement {
  const placement = unmoved(shapes[0].wander.length, shapes.length);
  for (const k of placement.shift.keys()) {
    const sightings = shapes.map((shape, label) => sightingOf(shape, moments[label], k));
    const { shift, slope } = lineThrough(sightings, widthRatio(shapes, moments, k));
    placement.shift[k] = shift;
    placement.gain[k] = 1 + slope;
    sightings.forEach(({ at, moved, noise, wander }, label) => {
      const reach = maxShift * Math.sqrt(wander);
      const stray = ((moved - shift - slope * at) * wander) / (wander + noise);
      placement.strays[label][k] = clamp(stray, -reach, reach);
    });
  }
  return placement;
}

/** The root mean square of the move that the shift and gain make on each channel, in spreads. */
export function movesOf({ shift, gain }: Placement): number[] {
  return shift.map((value, k) => Math.hypot(value, gain[k] - 1));
}
