// Tubes of one specimen hold the same cells, so a channel that they share should look alike in each. Values are sorted.
import { bisectRight, max, median, range } from 'd3-array';
import { sortedQuantile } from '../../math/vector.ts';

/** The share of events by which tubes may differ in the ordinary way, beyond what chance adds. */
const ORDINARY = 0.05;
/** Kolmogorov's distribution passes this once in a hundred times. */
const CHANCE = 1.63;
const KNOTS = range(0.01, 1, 0.02);

const quantilesOf = (sorted: Float64Array): number[] => KNOTS.map((share) => sortedQuantile(sorted, share));

/** For each tube, the share of its events that are out of place against the usual tube, or 0 if that is ordinary. */
export function driftsOf(tubes: readonly Float64Array[]): number[] {
  const places = tubes.flatMap(quantilesOf);
  const below = tubes.map((sorted) => places.map((place) => bisectRight(sorted, place) / sorted.length));
  const fewest = Math.min(...tubes.map(({ length }) => length));
  return below.map((own, tube) => {
    // Of two tubes neither is the usual one, and both are named.
    const standard = tubes.length === 2 ? [below[1 - tube]] : below;
    const gap = max(own, (share, place) => Math.abs(share - median(standard, (other) => other[place])!))!;
    return gap > ORDINARY + CHANCE * Math.sqrt(1 / tubes[tube].length + 1 / fewest) ? gap : 0;
  });
}

/** Moves `values`, in place, so that their quantiles are the median ones of the `standards`. Their order is kept. */
export function align(values: Float64Array, sorted: Float64Array, standards: readonly Float64Array[]): void {
  const from = quantilesOf(sorted);
  const targets = standards.map(quantilesOf);
  const to = KNOTS.map((_, knot) => median(targets, (target) => target[knot])!);
  const last = KNOTS.length - 1;
  for (let event = 0; event < values.length; event++) {
    const value = values[event];
    const knot = bisectRight(from, values[event]);
    if (knot === 0 || knot > last) values[event] += knot === 0 ? to[0] - from[0] : to[last] - from[last];
    else
      values[event] =
        to[knot - 1] + ((to[knot] - to[knot - 1]) * (value - from[knot - 1])) / (from[knot] - from[knot - 1]);
  }
}
