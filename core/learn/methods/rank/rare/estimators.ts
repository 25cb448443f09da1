// The quantile estimators of Mackey, Luo and Eban (2018). Each is a weighted mean of the sorted scores.
import { clamp } from '../../../../math/vector.ts';
import { orderOf } from './order.ts';

export const ESTIMATORS = ['kernel', 'point', 'lower-mean', 'interval'] as const;
/** The upper mean is the lower one's mirror image, which keeps a loss on the examples convex. */
export type Estimator = (typeof ESTIMATORS)[number] | 'upper-mean';

/** A point of weight u takes up u ranks. */
export interface Ranked {
  scores: Float64Array;
  weights: Float64Array;
  order: Uint32Array;
  /** The last rank of each place in the order. */
  ranks: Float64Array;
}

export function ranked(scores: Float64Array, weights: Float64Array): Ranked {
  const order = orderOf(scores);
  const ranks = new Float64Array(scores.length);
  for (let place = 0, rank = 0; place < order.length; place++) ranks[place] = rank += weights[order[place]];
  return { scores, weights, order, ranks };
}

function kernelShares(
  { scores, weights, order, ranks }: Ranked,
  level: number,
  bandwidth: number,
): Float64Array {
  const shares = new Float64Array(order.length);
  const total = ranks.at(-1)!;
  let nearest = Infinity;
  for (let place = order.length - 1, top = total; place >= 0; place--) {
    if (place + 1 < order.length && scores[order[place]] < scores[order[place + 1]]) top = ranks[place];
    nearest = Math.min(nearest, (shares[order[place]] = ((top / total - level) / bandwidth) ** 2 / 2));
  }
  // Measured from the nearest rank, the weights cannot all underflow.
  for (let index = 0; index < shares.length; index++)
    shares[index] = shares[index] - nearest > 30 ? 0 : weights[index] * Math.exp(nearest - shares[index]);
  return shares;
}

function windowShares({ weights, order, ranks }: Ranked, after: number, last: number): Float64Array {
  const shares = new Float64Array(order.length);
  order.forEach((index, place) => {
    shares[index] = Math.max(
      0,
      Math.min(last, ranks[place]) - Math.max(after, ranks[place] - weights[index]),
    );
  });
  return shares;
}

/** Each point's share in the estimate, which is also the estimate's slope in its score. They sum to 1. */
export function quantileShares(
  set: Ranked,
  level: number,
  estimator: Estimator,
  bandwidth: number,
): Float64Array {
  const total = set.ranks.at(-1)!;
  const rankAt = (share: number): number => clamp(Math.floor(share * total + 1e-9), 1, total);
  const rank = rankAt(level);
  const shares = {
    kernel: () => kernelShares(set, level, bandwidth),
    point: () => windowShares(set, rank - 1, rank),
    'lower-mean': () => windowShares(set, 0, rank),
    'upper-mean': () => windowShares(set, rank - 1, total),
    interval: () => windowShares(set, rankAt(level - bandwidth) - 1, rankAt(level + bandwidth)),
  }[estimator]();
  const whole = shares.reduce((all, share) => all + share, 0);
  for (let index = 0; index < shares.length; index++) shares[index] /= whole;
  return shares;
}

/** The highest cut that at least this share of the points reach. */
export function cutPassing({ scores, weights, order, ranks }: Ranked, share: number): number {
  const total = ranks.at(-1)!;
  const spared = total * (1 - share + 1e-12);
  return scores[
    order[
      Math.max(
        0,
        order.findLastIndex((index, place) => ranks[place] - weights[index] <= spared),
      )
    ]
  ];
}
