// The ticks and titles around a plot.
import type { Tick } from '../../cytometry/scales/ticks.ts';
import { shortened, type TextStyle } from './lines.ts';
import { INK, type Pages } from './pages.ts';

export interface Area {
  left: number;
  top: number;
  width: number;
  height: number;
}

export type Mark = Pick<Tick, 'position' | 'major' | 'label'>;

export const TICK: TextStyle = { size: 6 };
const TITLE: TextStyle = { size: 7, align: 'centre' };

export function drawBottomAxis(
  pages: Pages,
  { left, top, width, height }: Area,
  marks: Mark[],
  title: string,
): void {
  const foot = top + height;
  for (const { position, major, label } of marks) {
    const x = left + position * width;
    pages.pdf
      .moveTo(x, foot)
      .lineTo(x, foot + (major ? 3 : 1.5))
      .lineWidth(0.4)
      .stroke(INK);
    if (label) pages.write(label, x, foot + 3, { ...TICK, align: 'centre' });
  }
  pages.write(shortened(title, width + 20, TITLE), left + width / 2, foot + 12, TITLE);
}

export function drawLeftAxis(pages: Pages, { left, top, height }: Area, marks: Mark[], title: string): void {
  for (const { position, major, label } of marks) {
    const y = top + (1 - position) * height;
    pages.pdf
      .moveTo(left, y)
      .lineTo(left - (major ? 3 : 1.5), y)
      .lineWidth(0.4)
      .stroke(INK);
    if (label) pages.write(label, left - 4.5, y - 4.2, { ...TICK, align: 'right' });
  }
  const [x, y] = [left - 33, top + height / 2];
  pages.pdf.save().rotate(-90, { origin: [x, y] });
  pages.write(shortened(title, height + 20, TITLE), x, y, TITLE);
  pages.pdf.restore();
}

export function drawBorder({ pdf }: Pages, { left, top, width, height }: Area): void {
  pdf.rect(left, top, width, height).lineWidth(0.5).stroke(INK);
}
