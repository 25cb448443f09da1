// One scale for the scores of every method. A rarity of 3 is a score that one background point in a thousand reaches.
import { bisectRight, range } from 'd3-array';

/** In decades of rarity. */
const STEP = 0.25;
/** The last knot has this many points above it. */
const FEWEST = 3;

/** Rising in both. */
export interface Knots {
  scores: number[];
  rarities: number[];
}

/** From the scores of background points that the method has not learned from. */
export function knotsOf(background: Float64Array): Knots {
  const sorted = background.toSorted();
  const knots: Knots = { scores: [], rarities: [] };
  for (const wanted of range(0, Math.log10(sorted.length / FEWEST) + 1e-9, STEP)) {
    const score = sorted[Math.max(0, sorted.length - Math.round(sorted.length * 10 ** -wanted))];
    if (score === knots.scores.at(-1)) continue;
    knots.scores.push(score);
    knots.rarities.push(wanted);
  }
  return knots.scores.length > 1 ? knots : { scores: [sorted[0], sorted[0] + 1], rarities: [0, 1] };
}

/** Past the last knot, rarity goes on rising as over the last decades, but ever more slowly, so that order is kept. */
export function rarityOf({ scores, rarities }: Knots, score: number): number {
  const knot = bisectRight(scores, score);
  const last = scores.length - 1;
  const slope = (from: number, to: number): number =>
    (rarities[to] - rarities[from]) / (scores[to] - scores[from]);
  if (knot === 0) return -Math.log1p((scores[0] - score) * slope(0, last));
  if (knot > last)
    return rarities[last] + Math.asinh((score - scores[last]) * slope(Math.max(0, last - 1 / STEP), last));
  return rarities[knot - 1] + (score - scores[knot - 1]) * slope(knot - 1, knot);
}
