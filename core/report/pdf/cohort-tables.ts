// The cohort's samples and their numbers, a row for each sample.
import { min, range, sort } from 'd3-array';
import { standingOf } from '../../session/cases.ts';
import { grouped } from '../../words.ts';
import type { StatisticsRow } from '../statistics-table.ts';
import { type Cohort, type CohortPopulation, doubtsOf, type ReportedSample } from './cohort.ts';
import { NO_VALUE, percentText } from './figures.ts';
import { ALARM, CAUTION, NOTE, type Pages, WIDTH } from './pages.ts';
import { isolated } from './runs.ts';
import { type Column, drawTable, type TableCell } from './table.ts';

const MOST_COLUMNS = 6;
const NAME_WEIGHT = 2.2;

export function drawDoubts(pages: Pages, { members }: Cohort): void {
  const doubts = sort(members.flatMap(doubtsOf), ({ review }) => review!.confidence);
  if (doubts.length === 0) return;
  pages.heading('Gates that need a look', 40, 13);
  const columns: Column[] = [
    { title: 'Sample', weight: 110 },
    { title: 'Population', weight: 150 },
    { title: 'Confidence', weight: 50, align: 'right' },
    { title: 'Reasons', weight: 180 },
  ];
  drawTable(
    pages,
    columns,
    doubts.map(({ sample, path, review }) => [
      sample,
      path,
      review!.confidence.toFixed(2),
      review!.reasons.join('; '),
    ]),
  );
  pages.paragraph('Confidence runs from 0 to 1. It orders gates for review, and is not a probability.', NOTE);
}

export function drawSamples(pages: Pages, { members, populations }: Cohort): void {
  const outside = ({ rows }: ReportedSample): number =>
    populations.filter((population) =>
      standingOf(rows.get(population.key)?.percentOfParent, population.range),
    ).length;
  const gatesOf = (member: ReportedSample): TableCell => {
    const doubts = doubtsOf(member).length;
    const learned = [...member.rows.values()].filter(({ review }) => review).length;
    if (member.rows.size === 0) return { text: 'No results', bold: true, colour: ALARM };
    if (doubts > 0) return { text: `${learned} learned, ${doubts} in doubt`, bold: true, colour: CAUTION };
    return learned > 0 ? `${learned} learned` : '';
  };
  const all: [Column, (member: ReportedSample) => TableCell][] = [
    [{ title: 'Sample', weight: 120 }, ({ name }) => name],
    [{ title: 'Status', weight: 62 }, ({ status }) => status ?? ''],
    [{ title: 'Gates', weight: 100 }, gatesOf],
    [
      { title: 'Outside range', weight: 40 },
      (member) => (outside(member) > 0 ? { text: String(outside(member)), bold: true, colour: ALARM } : ''),
    ],
    [{ title: 'Well', weight: 24 }, ({ well }) => well ?? ''],
    [
      { title: 'Details', weight: 150 },
      ({ details }) => details.map((detail) => detail.map(isolated).join(': ')).join('; '),
    ],
  ];
  const used = all.filter(([, cellOf]) => members.some((member) => cellOf(member) !== ''));
  const ordered = sort(members, (member) =>
    member.rows.size === 0 ? 2 : (min(doubtsOf(member), ({ review }) => review!.confidence) ?? 3),
  );
  if (used.length === 0) return;
  pages.heading('Samples', 40, 13);
  drawTable(
    pages,
    used.map(([column]) => column),
    ordered.map((member) => used.map(([, cellOf]) => cellOf(member))),
  );
}

function percentCell(
  { percentOfParent, review, imputed }: StatisticsRow,
  population: CohortPopulation,
): TableCell {
  const standing = standingOf(percentOfParent, population.range);
  // Marks go in front, so that the figures line up.
  const marks = [
    review?.reasons.length && '?',
    imputed.length > 0 && '*',
    standing && (standing === 'high' ? 'H' : 'L'),
  ];
  const text = [...marks.filter(Boolean), percentText(percentOfParent, population.range)].join(' ');
  return standing
    ? { text, bold: true, colour: ALARM }
    : { text, colour: review?.reasons.length ? CAUTION : undefined };
}

/** A table too wide for the page is cut into several, each with the samples' names. */
function drawWide(
  pages: Pages,
  { members, populations }: Cohort,
  unit: string,
  cellOf: (row: StatisticsRow, population: CohortPopulation) => TableCell,
): void {
  const step = Math.ceil(populations.length / Math.ceil(populations.length / MOST_COLUMNS));
  for (const first of range(0, populations.length, step)) {
    const part = populations.slice(first, first + step);
    const columns: Column[] = [
      { title: `Sample\n(${unit})`, weight: NAME_WEIGHT },
      ...part.map(({ title }) => ({ title, weight: 1, align: 'right' as const })),
    ];
    const rows = members
      .filter((member) => member.rows.size > 0)
      .map((member) => [
        member.name,
        ...part.map((population) =>
          member.rows.has(population.key) ? cellOf(member.rows.get(population.key)!, population) : '',
        ),
      ]);
    pages.need(Math.min(200, 30 + 15 * rows.length));
    drawTable(pages, columns, rows, (WIDTH * (NAME_WEIGHT + part.length)) / (NAME_WEIGHT + step));
    pages.y += 6;
  }
}

export function drawCohortStatistics(pages: Pages, cohort: Cohort): void {
  const { members, populations } = cohort;
  if (populations.length === 0) return;
  pages.heading('Percent of parent', 230, 13);
  pages.paragraph(
    `H and L: above and below the reference range. ?: a learned gate in doubt. *: rests on imputed values. ${NO_VALUE}: the parent has no events. Blank: the sample has no such population.`,
    NOTE,
  );
  drawWide(pages, cohort, '% of parent', percentCell);
  pages.heading('Event counts', 200, 13);
  drawWide(pages, cohort, 'events', ({ count }) => grouped(count));
  pages.heading('Populations', 60, 13);
  const columns: Column[] = [
    { title: 'Path', weight: 5 },
    { title: 'Samples', weight: 1, align: 'right' },
    { title: 'Learned in', weight: 1.1, align: 'right' },
    { title: 'Rests on imputed values of', weight: 3 },
  ];
  const rows = populations.map(({ key }) => {
    const own = members.flatMap((member) => member.rows.get(key) ?? []);
    const markers = [...new Set(own.flatMap(({ imputed }) => imputed))];
    return [
      key,
      grouped(own.length),
      grouped(own.filter(({ review }) => review).length),
      markers.map(isolated).join(', '),
    ];
  });
  drawTable(pages, columns, rows);
}
