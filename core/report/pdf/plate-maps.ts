// A heat map of each population over the wells of a plate.
import { extent, range } from 'd3-array';
import { placeOfWell, plateFor } from '../../cytometry/wells.ts';
import { TICK } from './axis.ts';
import { type Cohort, type CohortPopulation, detailOf, type ReportedSample, percentIn } from './cohort.ts';
import { bytesOf } from './event-image.ts';
import { NO_VALUE, percentText } from './figures.ts';
import { shortened, type TextStyle } from './lines.ts';
import { INK, LEFT, MUTED, NOTE, type Pages, RULE, WIDTH } from './pages.ts';
import { isolated, widthOf } from './runs.ts';

const CELL = { width: 19.5, height: 13 };
const TITLE: TextStyle = { size: 7.5, bold: true };
/** One hue that only darkens, which also reads in grey. */
const RAMP = ['#eef5fb', '#6baed6', '#08306b'].map(bytesOf);
const KEY_STEPS = 20;

function heat(share: number): [number, number, number] {
  const [from, to, part] = share < 0.5 ? [RAMP[0], RAMP[1], 2 * share] : [RAMP[1], RAMP[2], 2 * share - 1];
  return from.map((byte, index) => Math.round(byte + part * (to[index] - byte))) as [number, number, number];
}

function drawMap(
  pages: Pages,
  x: number,
  wells: Map<string, ReportedSample[]>,
  population: CohortPopulation,
  [low, high]: number[],
): void {
  const { pdf } = pages;
  const { rows, columns } = plateFor([...wells.keys()]);
  const left = x + 10;
  const top = pages.y + 21;
  const label: TextStyle = { ...TICK, colour: MUTED, align: 'centre' };
  const cornerOf = (row: number, column: number): [number, number] => [
    left + column * CELL.width,
    top + row * CELL.height,
  ];
  pages.write(shortened(population.title, columns * CELL.width, TITLE), left, pages.y, TITLE);
  for (const column of range(columns))
    pages.write(String(column + 1), left + (column + 0.5) * CELL.width, top - 9, label);
  for (const row of range(rows))
    pages.write(String.fromCodePoint(65 + row), x + 4, top + row * CELL.height + 2, label);
  for (const [well, members] of wells) {
    const { row, column } = placeOfWell(well);
    const [cellX, cellY] = cornerOf(row, column);
    const percent = members.length === 1 ? percentIn(members[0], population) : null;
    const share = percent === null ? 0 : high > low ? (percent - low) / (high - low) : 0.5;
    if (percent !== null) pdf.rect(cellX, cellY, CELL.width, CELL.height).fill(heat(share));
    const text = members.length > 1 ? `×${members.length}` : percentText(percent, population.range);
    const size = Math.min(5.6, (CELL.width - 1.5) / widthOf(text, { size: 1 }));
    pages.write(text, cellX + CELL.width / 2, cellY + CELL.height / 2 - 0.7 * size, {
      size,
      align: 'centre',
      colour: share > 0.65 ? '#ffffff' : INK,
    });
  }
  for (const row of range(rows + 1)) pdf.moveTo(...cornerOf(row, 0)).lineTo(...cornerOf(row, columns));
  for (const column of range(columns + 1))
    pdf.moveTo(...cornerOf(0, column)).lineTo(...cornerOf(rows, column));
  pdf.lineWidth(0.4).stroke(RULE);
  if (!(high > low)) return;
  const keyX = left + 40;
  const keyY = top + rows * CELL.height + 4;
  for (const step of range(KEY_STEPS))
    pdf.rect(keyX + 4 * step, keyY + 1.5, 4.2, 5.5).fill(heat(step / (KEY_STEPS - 1)));
  pages.write(percentText(low), keyX - 3, keyY, { ...TICK, align: 'right' });
  pages.write(`${percentText(high)} % of parent`, keyX + 4 * KEY_STEPS + 3, keyY, TICK);
}

/** Samples that differ in the detail "Plate" get a map each, on one scale of colour. */
export function drawPlateMaps(pages: Pages, { members, populations }: Cohort): void {
  const placed = members.filter(({ well }) => well);
  if (populations.length === 0) return;
  for (const [plate, own] of Map.groupBy(placed, (member) => detailOf(member, 'Plate'))) {
    const wells = Map.groupBy(own, ({ well }) => well!);
    const { rows, columns } = plateFor([...wells.keys()]);
    const height = rows * CELL.height + 42;
    const perRow = columns > 12 ? 1 : 2;
    pages.heading(plate ? `Plate ${isolated(plate)}` : 'Plate', height + 30, 13);
    const shared =
      wells.size < own.length
        ? ' "×2" marks a well that two samples claim. Give them a detail named "Plate" to map them apart.'
        : '';
    pages.paragraph(
      `Each well shows its percentage of the parent population, or ${NO_VALUE} where its sample has none.${shared}`,
      NOTE,
    );
    if (wells.size < own.length && [...wells.values()].every(({ length }) => length > 1)) continue;
    for (const first of range(0, populations.length, perRow)) {
      pages.need(height);
      populations.slice(first, first + perRow).forEach((population, column) => {
        const [low = 0, high = 0] = extent(placed, (member) => percentIn(member, population));
        drawMap(pages, LEFT + (column * (WIDTH + 20)) / 2, wells, population, [low, high]);
      });
      pages.y += height;
    }
  }
}
