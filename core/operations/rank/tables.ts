import type { Cell } from '../../formats/tables/write-csv.ts';
import type { Burden, BurdenRow } from './burden.ts';

const TOLD_MARKERS = 3;

/** Failed tubes come before all, since a person must see them. */
export function mostBurdenedFirst<Row extends Burden>(rows: readonly Row[]): Row[] {
  const shareOf = ({ finding, count, events }: Row): number =>
    finding === 'failed tube' ? 2 : count / events || 0;
  return rows.toSorted((a, b) => shareOf(b) - shareOf(a));
}

/** A percentage is given only where the count can be quantified. */
export function burdenTable(rows: readonly BurdenRow[]): Cell[][] {
  const header = [
    'sample',
    'events',
    'count',
    'count_low',
    'count_high',
    'expected_false',
    'percent',
    'finding',
    'pattern',
    'differs_in',
    'caution',
  ];
  const body = mostBurdenedFirst(rows).map(
    ({ sample, events, count, interval, background, finding, description, cautions }): Cell[] => [
      sample,
      events,
      ...[count, ...interval, background].map((value) =>
        finding === 'failed tube' ? null : Number(value.toFixed(1)),
      ),
      finding === 'quantified' ? (100 * count) / events : null,
      finding,
      description && description.isCluster !== null
        ? description.isCluster
          ? 'cluster'
          : 'scattered'
        : null,
      description?.differences
        .slice(0, TOLD_MARKERS)
        .map(({ marker, shift }) => `${marker} ${shift > 0 ? 'high' : 'low'}`)
        .join('; ') ?? null,
      cautions.join('; '),
    ],
  );
  return [header, ...body];
}
