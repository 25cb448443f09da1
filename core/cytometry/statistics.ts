import { type Bitset, size } from '../kernels/bitset.ts';
import { summarise } from '../kernels/columns.ts';
import type { Membership } from './gates/membership.ts';
import type { Population } from './gates/tree.ts';
import { statisticKind, type Statistic } from './statistic-kinds.ts';

/** A percentage of no events is null. */
export interface Frequency {
  count: number;
  percentOfParent: number | null;
  percentOfTotal: number | null;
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

/** Each statistic of the intensities, or null where it is undefined. */
export function statisticsOf(
  intensities: Float64Array,
  within: Bitset,
  wanted: readonly Statistic[],
): (number | null)[] {
  const kinds = wanted.map(statisticKind);
  const fractions = kinds.flatMap(({ fraction }) => fraction ?? []);
  const { mean, deviation, quantiles } = summarise(intensities, fractions, within);
  const meanOfLogarithms = (): number => summarise(intensities.map(Math.log), [], within).mean;
  return kinds.map(({ of, fraction = NaN }) => {
    const value = of({ mean, deviation, quantile: quantiles[fractions.indexOf(fraction)], meanOfLogarithms });
    return Number.isFinite(value) ? value : null;
  });
}
