// Each population's frequency by group: a dot for each sample, over a box from quartile to quartile.
import { max, nice, quantile, range, ticks } from 'd3-array';
import { standingOf } from '../../session/cases.ts';
import { distinctColourAt } from '../../session/palette.ts';
import { type Area, drawBorder, drawLeftAxis, TICK } from './axis.ts';
import { type Cohort, type CohortPopulation, detailOf, type ReportedSample, percentIn } from './cohort.ts';
import { percentText, rangeText } from './figures.ts';
import { shortened, type TextStyle } from './lines.ts';
import { INK, LEFT, MUTED, NOTE, type Pages, WIDTH } from './pages.ts';
import { isolated } from './runs.ts';
import { drawTable, type TableCell } from './table.ts';

const MOST_GROUPS = 12;
const PLOT_HEIGHT = 100;
const ROW_HEIGHT = PLOT_HEIGHT + 42;
const MARGIN = 35;
const TITLE: TextStyle = { size: 7.5, bold: true };
const GOLDEN = 0.618034;

type Group = [name: string, members: ReportedSample[]];

function valuesOf(members: ReportedSample[], population: CohortPopulation): number[] {
  return members.flatMap((member) => percentIn(member, population) ?? []);
}

function drawComparison(pages: Pages, area: Area, population: CohortPopulation, groups: Group[]): void {
  const { pdf } = pages;
  const series = groups.map(([, members]) => valuesOf(members, population));
  const [low = null, high = null] = population.range ?? [];
  const top = Math.min(100, nice(0, 1.05 * max([...series.flat(), low ?? 0, high ?? 0])! || 1, 5)[1]);
  // A little room at each end keeps dots off the border.
  const positionOf = (percent: number): number => 0.03 + (0.94 * Math.min(top, Math.max(0, percent))) / top;
  const yOf = (percent: number): number => area.top + (1 - positionOf(percent)) * area.height;
  pages.write(shortened(population.title, area.width, TITLE), area.left, area.top - 12, TITLE);
  if (low !== null || high !== null)
    pdf.rect(area.left, yOf(high ?? top), area.width, yOf(low ?? 0) - yOf(high ?? top)).fill('#e9f3ec');
  const step = area.width / groups.length;
  series.forEach((values, index) => {
    const centre = area.left + (index + 0.5) * step;
    const half = Math.min(22, 0.32 * step);
    const radius = values.length > 200 ? 0.6 : values.length > 40 ? 1 : 1.6;
    values.forEach((value, place) =>
      pdf.circle(centre + 1.6 * half * (((0.5 + place * GOLDEN) % 1) - 0.5), yOf(value), radius),
    );
    if (values.length > 0) {
      pdf.fill(distinctColourAt(groups.length > 1 ? index : 1));
      const [lower, median, upper] = [0.25, 0.5, 0.75].map((share) => yOf(quantile(values, share)!));
      if (values.length >= 4)
        pdf
          .rect(centre - half, upper, 2 * half, lower - upper)
          .lineWidth(0.5)
          .stroke(INK);
      pdf
        .moveTo(centre - half, median)
        .lineTo(centre + half, median)
        .lineWidth(1.2)
        .stroke(INK);
    }
    const foot = area.top + area.height;
    const style = { ...TICK, align: 'centre' } as const;
    pages.write(shortened(groups[index][0], step - 2, style), centre, foot + 2, style);
    pages.write(`n = ${values.length}`, centre, foot + 10, { ...style, colour: MUTED });
  });
  const marks = ticks(0, top, 5).map((percent) => ({
    position: positionOf(percent),
    major: true,
    label: String(percent),
  }));
  drawLeftAxis(pages, area, marks, '% of parent');
  drawBorder(pages, area);
}

function drawSummary(pages: Pages, populations: CohortPopulation[], groups: Group[]): void {
  const rows = populations.flatMap((population) =>
    groups.map(([name, members]): TableCell[] => {
      const values = valuesOf(members, population);
      const at = (share: number): string => percentText(quantile(values, share) ?? null, population.range);
      const reference = rangeText(population.range);
      const outside = values.filter((value) => standingOf(value, population.range)).length;
      return [
        population.title,
        name,
        String(values.length),
        ...[0, 0.25, 0.5, 0.75, 1].map(at),
        reference,
        reference && String(outside),
      ];
    }),
  );
  const hasRanges = populations.some((population) => rangeText(population.range));
  const figures = [
    'n',
    'Lowest',
    '25th',
    'Median',
    '75th',
    'Highest',
    ...(hasRanges ? ['Reference', 'Outside'] : []),
  ];
  const columns = [
    { title: 'Population', weight: 2.4 },
    { title: 'Group', weight: 1.9 },
    ...figures.map((title) => ({
      title,
      weight: title === 'Reference' ? 1.3 : title === 'n' ? 0.7 : 1,
      align: 'right' as const,
    })),
  ];
  pages.heading('Percentiles, in % of parent');
  drawTable(
    pages,
    columns,
    rows.map((row) => row.slice(0, columns.length)),
  );
}

export function drawCohortPlots(pages: Pages, { members, populations }: Cohort, groupBy?: string): void {
  if (populations.length === 0) return;
  const measured = members.filter(({ rows }) => rows.size > 0);
  const asked: Group[] = groupBy
    ? [...Map.groupBy(measured, (member) => detailOf(member, groupBy) ?? '(not given)')]
    : [];
  const isGrouped = asked.length > 0 && asked.length <= MOST_GROUPS;
  const groups: Group[] = isGrouped
    ? asked.sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    : [['All samples', measured]];
  pages.heading(
    isGrouped ? `Populations by ${isolated(groupBy!)}` : 'Spread of each population',
    ROW_HEIGHT + 30,
    13,
  );
  const band = populations.some((population) => rangeText(population.range))
    ? ' The green band is the reference range.'
    : '';
  pages.paragraph(
    `A dot is a sample, and the thick line the median. From four samples on, a box spans the middle half.${band}`,
    NOTE,
  );
  if (asked.length > MOST_GROUPS)
    pages.paragraph(
      `The samples are not grouped: ${isolated(groupBy!)} has ${asked.length} values, and a plot holds ${MOST_GROUPS}.`,
      NOTE,
    );
  const perRow = groups.length <= 3 ? 3 : groups.length <= 6 ? 2 : 1;
  const step = (WIDTH + 10) / perRow;
  for (const first of range(0, populations.length, perRow)) {
    pages.need(ROW_HEIGHT);
    populations.slice(first, first + perRow).forEach((population, column) => {
      const area = {
        left: LEFT + MARGIN + column * step,
        top: pages.y + 14,
        width: step - MARGIN - 10,
        height: PLOT_HEIGHT,
      };
      drawComparison(pages, area, population, groups);
    });
    pages.y += ROW_HEIGHT;
  }
  drawSummary(pages, populations, groups);
}
