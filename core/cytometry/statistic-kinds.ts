// The statistics of a channel within a population. Commands, tables and screens all read this table.
import { UsageError } from '../errors.ts';
import { folded, quoted } from '../words.ts';

/** What is known of the untransformed intensities of a population, with NaN events left out. */
interface Summary {
  mean: number;
  deviation: number;
  /** The quantile that the statistic asked for. */
  quantile: number;
  meanOfLogarithms(): number;
}

interface StatisticKind {
  label: string;
  /** The quantile that it needs, as a fraction. */
  fraction?: number;
  /** The result is not finite where the statistic is undefined. */
  of(summary: Summary): number;
}

const STATISTICS = {
  median: { label: 'Median', fraction: 0.5, of: ({ quantile }) => quantile },
  mean: { label: 'Mean', of: ({ mean }) => mean },
  // Compensated data has values of zero or less, and leaving them out would overstate the result.
  geomean: {
    label: 'Geo. mean',
    fraction: 0,
    of: ({ quantile: least, meanOfLogarithms }) => (least > 0 ? Math.exp(meanOfLogarithms()) : NaN),
  },
  sd: { label: 'SD', of: ({ deviation }) => deviation },
  cv: { label: 'CV %', of: ({ mean, deviation }) => (mean > 0 ? (100 * deviation) / mean : NaN) },
} satisfies Record<string, StatisticKind>;

/** `p95` is the 95th percentile. */
export type Statistic = keyof typeof STATISTICS | `p${number}`;

export const NAMED_STATISTICS = Object.keys(STATISTICS) as Statistic[];

/** The screens offer these. */
export const USUAL_STATISTICS: readonly Statistic[] = ['median', 'mean', 'geomean', 'cv'];

export function statisticKind(name: Statistic): StatisticKind {
  if (Object.hasOwn(STATISTICS, name)) return STATISTICS[name as keyof typeof STATISTICS];
  const percent = Number(name.slice(1));
  return { ...STATISTICS.median, label: `Percentile ${percent}`, fraction: percent / 100 };
}

export function parseStatistic(text: string): Statistic {
  const name = folded(text);
  const isPercentile = /^p\d+(\.\d+)?$/.test(name) && Number(name.slice(1)) <= 100;
  if (isPercentile || Object.hasOwn(STATISTICS, name)) return name as Statistic;
  throw new UsageError(
    `${quoted(text)} is no statistic. Use ${NAMED_STATISTICS.join(', ')} or a percentile such as p95.`,
  );
}
