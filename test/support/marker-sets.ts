// Simulated contrasts in which the first features matter and the rest are noise.
import { range, shuffler } from 'd3-array';
import { randomNormal } from 'd3-random';
import type { Subset } from '../../core/gating/gated-sample.ts';
import type { Contrast } from '../../core/learn/method.ts';
import { seededRandom, type Random } from '../../core/math/random.ts';
import { subsetsIn } from './cohorts.ts';
import { dataPath } from './data.ts';

export interface Rule {
  signals: number;
  holds(x: number[]): boolean;
}

export const RULES = {
  'sign(x1 x2)': { signals: 2, holds: ([a, b]) => a * b > 0 },
  corner: { signals: 3, holds: ([a, b, c]) => a > 0 && b > 0 && c < 0 },
  'dim band': { signals: 2, holds: ([a, b]) => Math.abs(a) < 0.6 && b > -0.3 },
  slope: { signals: 4, holds: ([a, b, c, d]) => a + b + c + d > 0 },
} satisfies Record<string, Rule>;

/** Standard normal points, `each` on either side of the rule. The rule sees them through noise of size `blur`. */
export function drawByRule(
  { holds }: Rule,
  each: number,
  features: number,
  random: Random,
  blur = 0,
): Contrast {
  const normal = randomNormal.source(random)();
  const y = Int8Array.from(range(2 * each), (row) => (row % 2 === 0 ? 1 : -1));
  const rows = Array.from(y, (sign) => {
    for (;;) {
      const x = range(features).map(() => normal());
      if (holds(x.map((value) => value + blur * normal())) === sign > 0) return x;
    }
  });
  return { points: range(features).map((l) => Float64Array.from(rows, (row) => row[l])), y };
}

/** A sample of `hipc-tcell` with 8 channels of simulated noise: half are normal, and half shuffle a real channel. */
export function noisyTCells(name: string, population: string): Subset {
  const path = dataPath('cohorts/hipc-tcell', `${name}.fcs`);
  const [{ sample, within }] = subsetsIn([path], population);
  const random = seededRandom(8);
  const normal = randomNormal.source(random)(2000, 500);
  const noise = range(8).map((k) =>
    k < 4 ? sample.columns[0].map(() => normal()) : shuffler(random)(sample.columns[k - 4].slice()),
  );
  const channels = noise.map((_, k) => ({
    ...sample.channels[0],
    name: `Noise ${k + 1}`,
    label: `Noise ${k + 1}`,
  }));
  return {
    sample: {
      ...sample,
      channels: [...sample.channels, ...channels],
      columns: [...sample.columns, ...noise],
    },
    within: within!,
  };
}
