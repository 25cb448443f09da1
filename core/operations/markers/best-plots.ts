// Which pair of channels sets a population apart best, by the best region that their plot has for it.
import { blur2, range, sort } from 'd3-array';
import type { Points } from '../../learn/method.ts';
import { countOf } from '../../learn/points.ts';
import { clamp, sortedQuantile } from '../../math/vector.ts';

const BINS = 40;
const TAIL = 0.002;
const PLOTS = 3;

/** Some points of one side, each of which stands for `weight` events. */
export interface Side {
  points: Points;
  weight: number;
}

export interface PairScore {
  pair: [number, number];
  purity: number;
  recovery: number;
}

/** For each side and feature, the bin of each point. */
function binned(sides: readonly Side[]): Uint8Array[][] {
  const spans = sides[0].points.map((_, l) => {
    const sorted = sides.map(({ points }) => points[l].toSorted());
    const ends = sorted.flatMap((values) => [TAIL, 1 - TAIL].map((share) => sortedQuantile(values, share)));
    return [Math.min(...ends), Math.max(...ends)];
  });
  return sides.map(({ points }) =>
    points.map((column, l) => {
      const [low, high] = spans[l];
      return new Uint8Array(
        column.map((value) => clamp((BINS * (value - low)) / (high - low || 1), 0, BINS - 1)),
      );
    }),
  );
}

/** Even points draw the region, and odd ones judge it. */
function gridOf(x: Uint8Array, y: Uint8Array, first: 0 | 1, weight: number): Float64Array {
  const grid = new Float64Array(BINS * BINS);
  for (let point = first; point < x.length; point += 2) grid[x[point] * BINS + y[point]] += weight;
  return grid;
}

/** The bins that give the highest F1: the purest first, up to some point. */
function bestRegion(
  inside: Float64Array,
  outside: Float64Array,
  blur: number,
): { bins: number[]; f1: number } {
  for (const data of [inside, outside]) blur2({ data, width: BINS }, blur);
  const impurity = inside.map((count, bin) => outside[bin] / count);
  const order = range(BINS * BINS)
    .filter((bin) => inside[bin] > 1e-9)
    .sort((a, b) => impurity[a] - impurity[b]);
  const total = inside.reduce((sum, count) => sum + count, 0);
  let found = 0;
  let wrong = 0;
  let f1 = 0;
  let length = 0;
  order.forEach((bin, place) => {
    found += inside[bin];
    wrong += outside[bin];
    const score = (2 * found) / (found + wrong + total);
    if (score > f1) [f1, length] = [score, place + 1];
  });
  return { bins: order.slice(0, length), f1 };
}

export function bestPlots(inside: Side, outside: Side): PairScore[] {
  const sides = [inside, outside];
  const bins = binned(sides);
  const gridsOn = ([l, m]: [number, number], first: 0 | 1): Float64Array[] =>
    sides.map(({ weight }, side) => gridOf(bins[side][l], bins[side][m], first, weight));
  // Few points need more smoothing, or the region would be the points themselves.
  const blur = clamp(10 / Math.cbrt(countOf(inside.points)), 0.5, 2);
  const pairs = range(inside.points.length).flatMap((m) => range(m).map((l): [number, number] => [l, m]));
  const regions = pairs.map((pair) => {
    const [own, others] = gridsOn(pair, 0);
    return { pair, ...bestRegion(own, others, blur) };
  });
  return sort(regions, ({ f1 }) => -f1)
    .slice(0, PLOTS)
    .map(({ pair, bins: region }) => {
      const [found, wrong] = gridsOn(pair, 1).map((grid) => region.reduce((sum, bin) => sum + grid[bin], 0));
      // Where the rest was thinned, seeing none of it in the region does not show that none is there.
      const unseen = (outside.weight - 1) / 2;
      const held = inside.weight * Math.floor(countOf(inside.points) / 2);
      return { pair, purity: found / (found + wrong + unseen || 1), recovery: Math.min(1, found / held) };
    });
}
