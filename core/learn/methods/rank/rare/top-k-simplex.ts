// The projection of Zhang et al. (2018), Theorem 2, with a weight for each β.
import { topMean } from './order.ts';

export interface Duals {
  alpha: Float64Array;
  beta: Float64Array;
}

/** λ and μ. Those of the last projection are a good start for the next. */
export interface Shifts {
  lambda: number;
  mu: number;
}

/** Of a rising, piecewise linear function: Newton's step where it stays in the bracket, and bisection elsewhere. */
function rootOf(
  at: (x: number) => [value: number, slope: number],
  low: number,
  high: number,
  start: number,
): number {
  const close = 1e-14 * Math.max(Math.abs(low), Math.abs(high));
  let x = start > low && start < high ? start : (low + high) / 2;
  for (let step = 0; ; step++) {
    const [value, slope] = at(x);
    if (value < 0) low = x;
    else high = x;
    if (Math.abs(value) <= close * Math.max(1, slope) || !(high - low > close)) return x;
    const next = x - value / slope;
    x = step < 20 && next > low && next < high ? next : (low + high) / 2;
  }
}

function extentOf(values: Float64Array): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (let index = 0; index < values.length; index++) {
    if (values[index] < least) least = values[index];
    if (values[index] > most) most = values[index];
  }
  return [least, most];
}

/** The nearest point with α, β ≥ 0, Σα = Σβ and βⱼ ≤ weightⱼ Σα / k. It updates `shifts`. */
export function projectOnTopK(
  { alpha, beta }: Duals,
  weights: Float64Array,
  k: number,
  shifts: Shifts = { lambda: 0, mu: 0 },
): Duals {
  const out = { alpha: new Float64Array(alpha.length), beta: new Float64Array(beta.length) };
  const [, topAlpha] = extentOf(alpha);
  const [leastBeta, topBeta] = extentOf(beta);
  if (topAlpha + topMean(beta, weights, k) <= 0) return out;

  /** Fills β for a total and a shift. Shares are weights over k, summed where β is at its cap. */
  const fillBeta = (
    total: number,
    mu: number,
  ): Record<'filled' | 'free' | 'share' | 'squares' | 'excess', number> => {
    let filled = 0,
      free = 0,
      share = 0,
      squares = 0,
      excess = 0;
    const into = out.beta.fill(0);
    const unit = 1 / k;
    for (let j = 0; j < beta.length; j++) {
      const wish = beta[j] - mu;
      if (wish <= 0) continue;
      const own = weights[j] * unit;
      filled += into[j] = Math.min(wish, own * total);
      if (wish < own * total) free++;
      else {
        share += own;
        squares += own * own;
        excess += own * (wish - own * total);
      }
    }
    return { filled, free, share, squares, excess };
  };

  // Equation 16 over k. Each call leaves its α and β in `out`, and the last call is at the root.
  const imbalance = (lambda: number): [number, number] => {
    let [total, positive] = [0, 0];
    for (let i = 0; i < alpha.length; i++) {
      total += out.alpha[i] = Math.max(0, alpha[i] - lambda);
      if (alpha[i] > lambda) positive++;
    }
    let sums!: ReturnType<typeof fillBeta>;
    const unfilled = (mu: number): [number, number] => {
      sums = fillBeta(total, mu);
      return [total - sums.filled, sums.free];
    };
    shifts.mu = rootOf(unfilled, leastBeta - total, topBeta, shifts.mu);
    const { free, share, squares, excess } = sums;
    return [lambda + shifts.mu + excess, 1 + positive * (squares + (free ? (1 - share) ** 2 / free : 0))];
  };
  // The root can be at the bracket's lower end, where Newton's step would be refused.
  shifts.lambda = rootOf(imbalance, -topBeta - (topAlpha + topBeta), topAlpha, shifts.lambda);
  return out;
}
