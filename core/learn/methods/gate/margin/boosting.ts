// Empirical Bernstein boosting of stumps (Shivaswamy, Algorithm 6.2), on histograms.
import { sum } from 'd3-array';
import { clamp, sortedQuantile } from '../../../../math/vector.ts';

export const BINS = 128;
/** A stump that makes no error would get an endless vote. */
const MOST_VOTE = 3;
/** The share of a feature's values at each end that its bins need not cover. */
const TAIL = 0.0005;

/** Even bins along one feature. The two at the ends have no outer edge. */
export interface Ruler {
  low: number;
  step: number;
}

/** Adds its vote from the bin `cut` up, and takes it away below. At a cut of 0 it is a constant. */
export interface Stump {
  feature: number;
  cut: number;
  vote: number;
}

export function rulerOf(column: Float64Array): Ruler {
  const sorted = column.toSorted();
  const [low, high] = [TAIL, 1 - TAIL].map((share) => sortedQuantile(sorted, share));
  return { low, step: Math.max(1e-6, (high - low) / BINS) };
}

export function binsOf(column: Float64Array, { low, step }: Ruler): Uint8Array {
  const bins = new Uint8Array(column.length);
  for (let at = 0; at < bins.length; at++) bins[at] = clamp((column[at] - low) / step, 0, BINS - 1);
  return bins;
}

/**
 * Gives stump after stump. With z the exponential loss of each point, each most lowers
 * `(Σ z)² + λ Σ (z_i - z_j)²`. A point of weight 2 counts as two.
 */
export function* boosted(
  bins: readonly Uint8Array[],
  signs: Int8Array,
  weights: Float64Array,
  lambda: number,
): Generator<Stump> {
  const count = signs.length;
  const total = sum(weights);
  const losses = new Float64Array(count).fill(1);
  const firsts = new Float64Array(count);
  const seconds = new Float64Array(count);
  // For each bin, the sums of z and of z² that a stump gets right by voting for it, less those that it gets wrong.
  const tallies = new Float64Array(2 * BINS);
  const Q = (first: number, second: number): number =>
    Math.max(0, (1 - lambda) * first * first + lambda * total * second);
  for (;;) {
    let allFirst = 0;
    let allSecond = 0;
    let netFirst = 0;
    let netSecond = 0;
    for (let row = 0; row < count; row++) {
      const first = weights[row] * losses[row];
      allFirst += first;
      allSecond += first * losses[row];
      netFirst += firsts[row] = signs[row] * first;
      netSecond += seconds[row] = firsts[row] * losses[row];
    }
    const best = { cost: Infinity, feature: 0, from: 0, to: 0, right: 0, wrong: 0 };
    for (let feature = 0; feature < bins.length; feature++) {
      const own = bins[feature];
      tallies.fill(0);
      for (let row = 0; row < count; row++) {
        tallies[2 * own[row]] += firsts[row];
        tallies[2 * own[row] + 1] += seconds[row];
      }
      let first = (allFirst + netFirst) / 2;
      let second = (allSecond + netSecond) / 2;
      for (let cut = 0; cut < BINS; cut++) {
        const right = Q(first, second);
        const wrong = Q(allFirst - first, allSecond - second);
        const cost = Math.sqrt(right * wrong) + (1 - lambda) * first * (allFirst - first);
        if (cost < best.cost) Object.assign(best, { cost, feature, from: cut, to: cut, right, wrong });
        // Across empty bins the cost is the same, and the cut goes in their middle.
        else if (cost === best.cost && feature === best.feature && cut === best.to + 1 && best.from > 0)
          best.to = cut;
        first -= tallies[2 * cut];
        second -= tallies[2 * cut + 1];
      }
    }
    const { feature, right, wrong } = best;
    const cut = Math.round((best.from + best.to) / 2);
    const vote = clamp(Math.log(right / wrong) / 4, -MOST_VOTE, MOST_VOTE);
    if (!(Math.abs(vote) > 1e-9)) return;
    yield { feature: cut === 0 ? 0 : feature, cut, vote };
    if (Math.abs(vote) === MOST_VOTE && Math.min(right, wrong) < 1e-12 * Math.max(right, wrong)) return;

    // Dividing by the mean changes no choice, and keeps the losses in range.
    const [gain, loss] = [-vote, vote].map((step) => (Math.exp(step) * total) / allFirst);
    const own = bins[feature];
    for (let row = 0; row < count; row++) losses[row] *= own[row] >= cut === signs[row] > 0 ? gain : loss;
  }
}
