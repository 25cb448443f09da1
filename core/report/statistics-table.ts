import { seriousAmong, type Caution } from '../cytometry/cautions.ts';
import { describesCells } from '../cytometry/channel-role.ts';
import { channelsOf, OWN_MATRIX } from '../cytometry/dimension.ts';
import { estimatesBehind } from '../cytometry/gates/estimates.ts';
import { dimensionsOf } from '../cytometry/gates/kinds.ts';
import { readAll } from '../cytometry/readings.ts';
import { findChannel } from '../cytometry/sample.ts';
import type { Statistic } from '../cytometry/statistic-kinds.ts';
import { frequencyOf, statisticsOf, type Frequency } from '../cytometry/statistics.ts';
import { unmixedChannels } from '../cytometry/values.ts';
import type { Cell } from '../formats/tables/write-csv.ts';
import type { GatedSample, Review } from '../gating/gated-sample.ts';
import { cautionsOfGated } from '../gating/sample-cautions.ts';

export interface StatisticsRow extends Frequency {
  sample: string;
  path: string;
  population: string;
  review?: Review;
  /** The markers with estimated values that the population rests on. */
  imputed: string[];
  /** Whatever else makes the row doubtful, with the gravest first. */
  cautions: Caution[];
  intensities: { statistic: Statistic; channel: string; value: number | null }[];
}

/** Each channel as the gates see it. One that no gate uses has the sample's own compensation. */
function measuredChannels({ sample, tree }: GatedSample): { source: string; compensation: string }[] {
  const gated = (tree?.gates ?? []).flatMap(({ shape }) => dimensionsOf(shape));
  const uses = gated.flatMap((dimension) =>
    channelsOf(dimension).map((source) => ({ source, compensation: dimension.compensation })),
  );
  const present = sample.spillover ? unmixedChannels(sample, sample.spillover) : sample.channels;
  const channels = present.filter(describesCells).map((channel) => {
    const use = uses.find(({ source }) => present[findChannel(present, source)] === channel);
    return { source: channel.name, compensation: use?.compensation ?? OWN_MATRIX };
  });
  const dyes = uses.filter(({ source }) => findChannel(present, source) < 0);
  return [...channels, ...[...Map.groupBy(dyes, ({ source }) => source).values()].map(([first]) => first)];
}

export function statisticsRows(outcome: GatedSample, wanted: Statistic[] = []): StatisticsRow[] {
  const { sample, populations, membership, reviews, tree } = outcome;
  const estimates = estimatesBehind(tree?.gates, sample.channels);
  const cautions = seriousAmong(cautionsOfGated(outcome)).filter(({ kind }) => kind !== 'imputed');
  const rows = populations.map((population): StatisticsRow => ({
    sample: sample.name,
    path: population.path,
    population: population.name,
    ...frequencyOf(population, membership, sample.events),
    review: reviews?.get(population.id),
    imputed: estimates(population.id),
    cautions,
    intensities: [],
  }));
  for (const dimension of wanted.length > 0 ? measuredChannels(outcome) : []) {
    const values = readAll(sample, dimension, tree?.matrices);
    populations.forEach(({ id }, row) => {
      statisticsOf(values, membership.get(id)!, wanted).forEach((value, index) => {
        rows[row].intensities.push({ statistic: wanted[index], channel: dimension.source, value });
      });
    });
  }
  return rows;
}

/** The header, then the rows. A figure that is undefined, or whose channel a sample lacks, is an empty cell. */
export function statisticsTable(rows: readonly StatisticsRow[], alwaysReviewed = false): Cell[][] {
  const learned = alwaysReviewed || rows.some(({ review }) => review);
  const merged = rows.some(({ imputed }) => imputed.length > 0);
  const headingOf = ({ statistic, channel }: StatisticsRow['intensities'][number]): string =>
    `${statistic} ${channel}`;
  const headings = [...new Set(rows.flatMap(({ intensities }) => intensities.map(headingOf)))];
  const header = ['sample', 'path', 'population', 'count', 'percent_of_parent', 'percent_of_total'];
  const reviewCells = (review?: Review): Cell[] =>
    review
      ? [Number(review.confidence.toFixed(3)), review.reasons.length > 0, review.reasons.join('; ')]
      : [null, null, null];
  // It comes last, so that no released column moves.
  const isDoubted = rows.some(({ cautions }) => cautions.length > 0);
  function cellsOf(row: StatisticsRow): Cell[] {
    const byHeading = new Map(row.intensities.map((own) => [headingOf(own), own.value]));
    return [
      row.sample,
      row.path,
      row.population,
      row.count,
      row.percentOfParent,
      row.percentOfTotal,
      ...(learned ? reviewCells(row.review) : []),
      ...(merged ? [row.imputed.join('; ')] : []),
      ...headings.map((heading) => byHeading.get(heading) ?? null),
      ...(isDoubted ? [row.cautions.map(({ message }) => message).join(' ')] : []),
    ];
  }
  return [
    [
      ...header,
      ...(learned ? ['confidence', 'needs_review', 'review_reason'] : []),
      ...(merged ? ['imputed'] : []),
      ...headings,
      ...(isDoubted ? ['caution'] : []),
    ],
    ...rows.map(cellsOf),
  ];
}
