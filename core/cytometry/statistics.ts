import { UsageError } from '../errors.ts';
import { type Bitset, size } from '../kernels/bitset.ts';
import { summarise } from '../kernels/columns.ts';
import { folded, quoted } from '../words.ts';
import type { Membership } from './gates/membership.ts';
import type { Population } from './gates/tree.ts';

/** A percentage of no events is null. */
export interface Frequency {
  count: number;
  percentOfParent: number | null;
  percentOfTotal: number | null;
}

/** `p95` is the 95th percentile. */
export type Statistic = 'median' | 'mean' | 'geomean' | 'sd' | 'cv' | `p${number}`;

export function parseStatistic(text: string): Statistic {
  const name = folded(text);
  const isPercentile = /^p\d+(\.\d+)?$/.test(name) && Number(name.slice(1)) <= 100;
  if (isPercentile || ['median', 'mean', 'geomean', 'sd', 'cv'].includes(name)) return name as Statistic;
  throw new UsageError(
    `${quoted(text)} is no statistic. Use median, mean, geomean, sd, cv or a percentile such as p95.`,
  );
}

export function frequencyOf(
  { id, parent }: Pick<Population, 'id' | 'parent'>,
  membership: Membership,
  events: number,
): Frequency {
  const count = size(membership.get(id)!);
  const percentOf = (whole: number): number | null => (whole === 0 ? null : (100 * count) / whole);
  return {
    count,
    percentOfParent: percentOf(parent === null ? events : size(membership.get(parent)!)),
    percentOfTotal: percentOf(events),
  };
}

/** Compensated data has values of zero or less, and leaving them out would overstate the result. */
function geometricMean(intensities: Float64Array, within: Bitset): number {
  const [least] = summarise(intensities, [0], within).quantiles;
  return least > 0 ? Math.exp(summarise(intensities.map(Math.log), [], within).mean) : NaN;
}

/** Statistics of untransformed intensities, with NaN events left out. Null where they are undefined. */
export function statisticsOf(
  intensities: Float64Array,
  within: Bitset,
  wanted: Statistic[],
): (number | null)[] {
  const ranked: Statistic[] = wanted.filter((name) => name === 'median' || name.startsWith('p'));
  const fractions = ranked.map((name) => (name === 'median' ? 0.5 : Number(name.slice(1)) / 100));
  const { mean, deviation, quantiles } = summarise(intensities, fractions, within);
  const valueOf = (name: Statistic): number => {
    if (name === 'mean') return mean;
    if (name === 'sd') return deviation;
    if (name === 'cv') return mean > 0 ? (100 * deviation) / mean : NaN;
    return name === 'geomean' ? geometricMean(intensities, within) : quantiles[ranked.indexOf(name)];
  };
  return wanted.map(valueOf).map((value) => (Number.isFinite(value) ? value : null));
}
