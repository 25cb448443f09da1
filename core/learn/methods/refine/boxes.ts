// Boxes, each drawn by how well it explains the marks of a class (Gibbs sampling).
// A box that holds less of the sample explains its own marks better. A side is likelier where few points lie.
import { range } from 'd3-array';
import type { Random } from '../../../math/random.ts';
import { BINS, type Binned } from './bins.ts';
import { BoxCounts, type Interval, isOpen, OPEN } from './box-counts.ts';

/** The chance that a mark lies on the wrong side of a box. */
const STRAY = 0.01;
/** The marks of a stroke are much alike, so no more than this many count against a box. */
const MOST_MARKS = 30;
/** The odds for a side, times the number of features, before its cost. */
const SIDE_ODDS = 12;
const FEWEST_FEATURES = 4;
const CROWD_COST = 1.5;
const THINNING_COST = 7;
/** How far beyond a side to look for a thinner place. */
const LOOK_BINS = 8;
const SWEEPS = 7;
const WARM_SWEEPS = 2;
/** Sides cost this many times more in the first sweep. Gaps are then taken first, before any cut that suits the marks by chance. */
const FIRST_STRICTNESS = 10;
const SMOOTHING = [1, 4, 7, 8, 7, 4, 1];
/** A feature that keeps out this share of what the others admit is fully relevant. */
const TELLING_SHARE = 0.2;

export type BoxSets = [sample: Binned, own: Binned, rivals: Binned];

export interface BoxChain {
  /** For each point of each set, the share of the boxes that hold it. */
  shares: Float64Array[];
  /** For each feature, from 0 to 1, how much the boxes rest on it. */
  relevance: number[];
}

/** One feature's histograms, of the points that the other features admit. */
interface Slice {
  density: Float64Array;
  /** The sample's points, the class's marks and other marks below each bin. */
  below: Float64Array[];
}

function sliceOf(histograms: Float64Array[]): Slice {
  const density = new Float64Array(BINS);
  for (let bin = 0; bin < BINS; bin++) {
    for (let k = Math.max(0, 3 - bin); k < Math.min(7, BINS + 3 - bin); k++)
      density[bin] += SMOOTHING[k] * histograms[0][bin + k - 3];
  }
  const below = histograms.map((counts) => {
    const sums = new Float64Array(BINS + 1);
    for (let bin = 0; bin < BINS; bin++) sums[bin + 1] = sums[bin] + counts[bin];
    return sums;
  });
  return { density, below };
}

/** In nats. A side through a crowd costs, and more so where the crowd thins further out, as at the edge of a stroke. */
function costOfSide(density: Float64Array, edge: number, outward: number, peak: number): number {
  const here = (density[edge - 1] + density[edge]) / 2;
  let lowest = here;
  for (let step = 0, bin = outward > 0 ? edge : edge - 1; step < LOOK_BINS; step++, bin += outward)
    lowest = Math.min(lowest, bin >= 0 && bin < BINS ? density[bin] : 0);
  return (CROWD_COST * here + THINNING_COST * (here - lowest)) / Math.max(peak, here, 1);
}

/** The log-likelihood of the marks, from how many of each set a box holds. Other marks do not vouch for its size. */
function likelihoodFor(
  [points, own, rivals]: number[],
  caution: number,
): (held: number, ownHeld: number, rivalsHeld: number) => number {
  const pull = Math.min(1, caution / own);
  const [ownStray, rivalStray] = [own, rivals].map(
    (count) => Math.min(1, MOST_MARKS / count) * Math.log(STRAY),
  );
  return (held, ownHeld, rivalsHeld) => {
    const size = (held + 1) / (points + 2);
    return ownStray * (own - ownHeld) + rivalStray * rivalsHeld - pull * ownHeld * Math.log(size);
  };
}

function drawnByLogs(logs: Float64Array, random: Random): number {
  let [top, total] = [-Infinity, 0];
  for (let place = 0; place < logs.length; place++) top = Math.max(top, logs[place]);
  for (let place = 0; place < logs.length; place++) total += logs[place] = Math.exp(logs[place] - top);
  let place = 0;
  let left = random() * total;
  while (place < logs.length - 1 && (left -= logs[place]) >= 0) place++;
  return place;
}

/** `caution` is the most marks that count as a sign that the class ends where they do. */
export function boxChainOf(sets: BoxSets, caution: number, random: Random): BoxChain {
  const features = sets[0].length;
  const sizes = sets.map(([bins]) => bins.length);
  const likelihood = likelihoodFor(sizes, caution);
  const priceOfSide = Math.log((BINS * Math.max(features, FEWEST_FEATURES)) / SIDE_ODDS);

  /** Draws the side that faces `outward`, while the other stays at `fixed`. */
  const drawSide = (
    { density, below: [all, own, rivals] }: Slice,
    fixed: number,
    outward: number,
    strictness: number,
  ): number => {
    const logs = new Float64Array(outward > 0 ? BINS - fixed : fixed);
    for (let place = 0, peak = 0; place < logs.length; place++) {
      const edge = fixed + outward * (place + 1);
      peak = Math.max(peak, density[outward > 0 ? edge - 1 : edge]);
      logs[place] = likelihood(
        outward * (all[edge] - all[fixed]),
        outward * (own[edge] - own[fixed]),
        outward * (rivals[edge] - rivals[fixed]),
      );
      if (edge % BINS > 0) logs[place] -= priceOfSide + strictness * costOfSide(density, edge, outward, peak);
      if (fixed % BINS > 0) logs[place] -= strictness * costOfSide(density, fixed, -outward, peak);
    }
    return fixed + outward * (drawnByLogs(logs, random) + 1);
  };

  const shares = sizes.map((size) => new Float64Array(size));
  const relevance = range(features).fill(0);
  const weight = 1 / (SWEEPS - WARM_SWEEPS);
  const counts = sets.map((bins) => new BoxCounts(bins));
  const box = range(features).map((): Interval => OPEN);
  const first = Math.floor(random() * features);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const isWarm = sweep >= WARM_SWEEPS;
    const strictness = sweep === 0 ? FIRST_STRICTNESS : 1;
    for (const feature of range(features).map((step) => (first + step) % features)) {
      const slice = sliceOf(counts.map((own) => own.along(feature, box[feature])));
      const low = drawSide(slice, box[feature].high, -1, strictness);
      const sides = { low, high: drawSide(slice, low, 1, strictness) };
      for (const own of counts) own.move(feature, box[feature], sides);
      box[feature] = sides;
      if (!isWarm || isOpen(sides)) continue;
      const [all] = slice.below;
      const keptOut = 1 - (all[sides.high] - all[low] + 1) / (all[BINS] + 1);
      relevance[feature] += weight * Math.min(1, keptOut / TELLING_SHARE);
    }
    if (!isWarm) continue;
    counts.forEach(({ inside }, set) => {
      for (let place = 0; place < inside.length; place++) shares[set][inside[place]] += weight;
    });
  }
  return { shares, relevance };
}
