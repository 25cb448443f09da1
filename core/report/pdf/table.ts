// Tables that run over pages. No cell is ever cut short.
import { max, sum } from 'd3-array';
import { type Line, type TextStyle, wrapped } from './lines.ts';
import { HEIGHT, INK, LEADING, LEFT, MUTED, type Pages, WIDTH } from './pages.ts';

export interface Column {
  title: string;
  /** Its share of the table's width. */
  weight: number;
  align?: 'right';
}

interface StyledCell {
  text: string;
  bold?: boolean;
  colour?: string;
  swatch?: string;
  indent?: number;
}

export type TableCell = string | StyledCell;

interface SetCell extends StyledCell {
  lines: Line[];
  inset: number;
}

const SIZE = 8;
const LINE = SIZE * LEADING;
const PADDING = 1.8;
const GAP = 7;

const heightOf = (cells: SetCell[]): number => max(cells, ({ lines }) => lines.length)! * LINE + 2 * PADDING;

/** The titles, if there are any, are repeated on each page. */
export function drawTable(pages: Pages, columns: Column[], rows: TableCell[][], width = WIDTH): void {
  const unit = (width - GAP * (columns.length - 1)) / sum(columns, ({ weight }) => weight);
  const widths = columns.map(({ weight }) => weight * unit);

  function set(given: TableCell, column: number): SetCell {
    const cell = typeof given === 'string' ? { text: given } : given;
    const inset = Math.min(cell.indent ?? 0, widths[column] / 2) + (cell.swatch ? 10 : 0);
    return {
      ...cell,
      inset,
      lines: wrapped(cell.text, widths[column] - inset, { size: SIZE, bold: cell.bold }),
    };
  }

  function drawRow(cells: SetCell[]): void {
    let left = LEFT;
    cells.forEach(({ lines, inset, swatch, bold, colour }, column) => {
      const style: TextStyle = { size: SIZE, bold, colour, align: columns[column].align };
      const x = left + (style.align ? widths[column] : inset);
      if (swatch) pages.swatch(x - 10, pages.y + PADDING, SIZE, swatch);
      lines.forEach(
        (line, index) => line.text && pages.write(line, x, pages.y + PADDING + index * LINE, style),
      );
      left += widths[column] + GAP;
    });
    pages.y += heightOf(cells);
  }

  const header = columns.some(({ title }) => title)
    ? columns.map(({ title }, column) => set({ text: title, bold: true, colour: MUTED }, column))
    : null;
  const headerHeight = header ? heightOf(header) : 0;
  const mostLines = Math.max(1, Math.floor((HEIGHT - headerHeight - 2 * PADDING) / LINE));
  let isHeaded = false;
  for (const row of rows) {
    const cells = row.map(set);
    // A row that is taller than a page goes on over the next.
    for (let first = 0; cells.some(({ lines }) => lines.length > first); first += mostLines) {
      const part = cells.map((cell) => ({ ...cell, lines: cell.lines.slice(first, first + mostLines) }));
      if (heightOf(part) + (isHeaded ? 0 : headerHeight) > pages.room) {
        pages.newPage();
        isHeaded = false;
      }
      if (header && !isHeaded) {
        drawRow(header);
        pages.rule(pages.y, INK, 0.6);
      }
      isHeaded = true;
      drawRow(part);
      if (header) pages.rule(pages.y, '#e3e6e9');
    }
  }
  pages.y += 4;
}

/** Names with their values. */
export function drawFacts(pages: Pages, facts: (readonly [name: string, value: string])[]): void {
  const columns = [1, 3].map((weight) => ({ title: '', weight }));
  drawTable(
    pages,
    columns,
    facts.map(([name, value]) => [{ text: name, colour: MUTED }, value]),
  );
}
