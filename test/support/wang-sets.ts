// The simulated classes of Wang's thesis: N(+mu, S) and N(-mu, S) on the first features, and noise on the rest.
import { range } from 'd3-array';
import { randomNormal } from 'd3-random';
import type { Points } from '../../core/learn/method.ts';
import type { Random } from '../../core/math/random.ts';

export interface WangSet {
  signals: number;
  mu: number;
  /** Between any two signals. */
  correlation: number;
}

export const WANG_SETS = {
  A: { signals: 5, mu: 0.5, correlation: 0 },
  B: { signals: 5, mu: 1, correlation: 0.8 },
  I: { signals: 10, mu: 0.5, correlation: 0 },
  II: { signals: 10, mu: 1, correlation: 0.8 },
} satisfies Record<string, WangSet>;

export function drawWang(
  { signals, mu, correlation }: WangSet,
  [positive, negative]: [number, number],
  features: number,
  random: Random,
): { points: Points; y: Int8Array } {
  const normal = randomNormal.source(random)();
  const y = Int8Array.from(range(positive + negative), (row) => (row < positive ? 1 : -1));
  const shared = Float64Array.from(y, (sign) => sign * mu + Math.sqrt(correlation) * normal());
  const points = range(features).map((j) =>
    shared.map((centre) => (j < signals ? centre + Math.sqrt(1 - correlation) * normal() : normal())),
  );
  return { points, y };
}
