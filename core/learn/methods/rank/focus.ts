import { range } from 'd3-array';
import { nearest } from '../../../kernels/neighbours.ts';
import type { Points, RankingSet } from '../../method.ts';
import { countOf, pick, thinnedTo } from '../../points.ts';

const GUIDING_EXAMPLES = 500;
/** Each ring around the examples holds this many times the points of the one inside it. */
const GROWTH = 3;

/**
 * At most `most` points of the background. The top of a ranking is decided beside the examples, so the nearest are all
 * kept and the rest ever more thinly. A point's weight is the number that it stands for.
 */
export function focusedBackground(
  { examples, background }: RankingSet,
  most: number,
): { points: Points; weights: Float64Array } {
  const count = countOf(background);
  if (count <= most) return { points: background, weights: new Float64Array(count).fill(1) };
  const { distances } = nearest({ columns: thinnedTo(examples, GUIDING_EXAMPLES) }, { columns: background });
  const order = Uint32Array.from(range(count)).sort((a, b) => distances[a] - distances[b]);
  let rings = 2;
  while ((Math.floor(most / rings) * (GROWTH ** rings - 1)) / (GROWTH - 1) < count && 2 * rings < most)
    rings++;
  const quota = Math.max(1, Math.floor(most / rings));
  const chosen: number[] = [];
  const weights: number[] = [];
  for (let ring = 0, start = 0; start < count; ring++) {
    const end = ring === rings - 1 ? count : Math.min(count, start + quota * GROWTH ** ring);
    const taken = order.subarray(start, end).sort().subarray(0, quota);
    taken.forEach((point) => (chosen.push(point), weights.push((end - start) / taken.length)));
    start = end;
  }
  return { points: pick(background, chosen), weights: Float64Array.from(weights) };
}
