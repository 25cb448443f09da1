// All that a case report says of one tube.
import { sort } from 'd3-array';
import { isImputed, withoutMark } from '../../cytometry/imputed.ts';
import { standingOf } from '../../session/cases.ts';
import { distinctColourAt } from '../../session/palette.ts';
import { grouped } from '../../words.ts';
import { type StatisticsRow, statisticsRows } from '../statistics-table.ts';
import { warningsOf, type TubeContents } from './contents.ts';
import { percentText, rangeText } from './figures.ts';
import { ALARM, BODY, CAUTION, NOTE, type Pages } from './pages.ts';
import { isolated } from './runs.ts';
import { type Column, drawFacts, drawTable, type TableCell } from './table.ts';
import { drawTubePlots } from './tube-plots.ts';

/** By population. */
type Rows = Map<string, StatisticsRow>;

export function rowsOf({ outcome }: TubeContents): Rows {
  return new Map(statisticsRows(outcome).map((row, index) => [outcome.populations[index].id, row]));
}

export function needsLook({ accepted }: TubeContents, id: string, { review }: StatisticsRow): boolean {
  return !!review && review.reasons.length > 0 && !accepted?.has(id);
}

function drawStatistics(
  pages: Pages,
  tube: TubeContents,
  rows: Rows,
  colourOf: (id: string) => string,
): void {
  const parents = new Map(tube.outcome.populations.map(({ id, parent }) => [id, parent]));
  const depthOf = (id: string | null | undefined): number => (id ? 1 + depthOf(parents.get(id)) : -1);
  const hasRanges = [...rows.keys()].some((id) => rangeText(tube.layout.ranges?.[id]));
  const hasNotes = [...rows.values()].some(({ review, imputed }) => review || imputed.length > 0);
  const columns: Column[] = [
    { title: 'Population', weight: 130 },
    { title: 'Events', weight: 45, align: 'right' },
    { title: '% of total', weight: 48, align: 'right' },
    { title: '% of parent', weight: 52, align: 'right' },
    { title: '', weight: 22 },
    { title: hasRanges ? 'Reference, %' : '', weight: 60 },
    { title: hasNotes ? 'Notes' : '', weight: 130 },
  ];
  const cells = [...rows].map(([id, row]): TableCell[] => {
    const range = tube.layout.ranges?.[id];
    const standing = standingOf(row.percentOfParent, range);
    const flagged = standing ? { bold: true, colour: ALARM } : {};
    const isDoubtful = needsLook(tube, id, row);
    const notes = [
      row.review && 'learned',
      isDoubtful && 'needs a look',
      row.imputed.length > 0 && 'imputed',
    ];
    return [
      { text: row.population, swatch: colourOf(id), indent: 6 * depthOf(id) },
      grouped(row.count),
      percentText(row.percentOfTotal),
      { text: percentText(row.percentOfParent, range), ...flagged },
      { text: standing === 'high' ? 'High' : standing ? 'Low' : '', ...flagged },
      rangeText(range),
      { text: notes.filter(Boolean).join(', '), colour: isDoubtful ? CAUTION : undefined },
    ];
  });
  pages.heading('Statistics');
  if (cells.length === 0) pages.paragraph('This tube has no populations.');
  drawTable(pages, columns, cells);
}

function drawLearned(pages: Pages, tube: TubeContents, rows: Rows): void {
  const cells = [...rows].flatMap(([id, row]): TableCell[][] => {
    if (!row.review) return [];
    const verdict = needsLook(tube, id, row)
      ? { text: 'Needs a look', bold: true, colour: CAUTION }
      : tube.accepted?.has(id)
        ? 'Accepted'
        : 'No doubt raised';
    return [[row.path, row.review.confidence.toFixed(2), verdict, row.review.reasons.join('; ')]];
  });
  if (cells.length === 0) return;
  pages.heading('Learned gates');
  const columns: Column[] = [
    { title: 'Population', weight: 190 },
    { title: 'Confidence', weight: 50, align: 'right' },
    { title: 'Review', weight: 68 },
    { title: 'Reasons', weight: 180 },
  ];
  drawTable(pages, columns, cells);
  pages.paragraph('Confidence runs from 0 to 1. It orders gates for review, and is not a probability.', NOTE);
}

function drawImputed(pages: Pages, { outcome }: TubeContents, rows: Rows): void {
  const markers = outcome.sample.channels.filter(isImputed).map(({ name }) => isolated(withoutMark(name)));
  if (markers.length === 0) return;
  pages.heading('Imputed values');
  pages.paragraph(
    `These markers have values that were estimated from other tubes, not measured: ${markers.join(', ')}.`,
  );
  const resting = [...rows.values()].filter(({ imputed }) => imputed.length > 0);
  const columns = ['Population', 'Rests on imputed values of'].map((title) => ({ title, weight: 1 }));
  drawTable(
    pages,
    columns,
    resting.map(({ path, imputed }) => [path, imputed.map(isolated).join(', ')]),
  );
}

export function drawTube(pages: Pages, tube: TubeContents, title: string): void {
  const { outcome, details = [], findings = [] } = tube;
  const { serious, notes } = warningsOf(tube);
  const rows = rowsOf(tube);
  // Most events take the colour of a population with no children, so those get the best of the palette.
  const parents = new Set(outcome.populations.map(({ parent }) => parent));
  const leavesFirst = sort(outcome.populations, ({ id }) => Number(parents.has(id)));
  const colours = new Map(
    leavesFirst.map(({ id }, index) => [id, tube.colours?.get(id) ?? distinctColourAt(index)]),
  );
  const colourOf = (id: string): string => colours.get(id)!;
  pages.heading(title, 120, 13);
  drawFacts(pages, [['Events', grouped(outcome.sample.events)], ...details]);
  if (serious.length > 0) pages.heading('Warnings', 15);
  for (const warning of serious) pages.paragraph(warning, { ...BODY, colour: CAUTION });
  if (findings.length > 0) pages.heading('Findings', 15);
  for (const finding of findings) pages.paragraph(finding);
  drawStatistics(pages, tube, rows, colourOf);
  drawTubePlots(pages, tube, rows, colourOf);
  drawLearned(pages, tube, rows);
  drawImputed(pages, tube, rows);
  if (notes.length > 0) pages.heading('Notes on the file', 15);
  for (const note of notes) pages.paragraph(note);
}
