// A document that flows down its pages. Lengths are in points from the top left.
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import { sum } from 'd3-array';
import manifest from '../../../package.json' with { type: 'json' };
import { drawRun } from './glyphs.ts';
import { type Line, shortened, type TextStyle, wrapped } from './lines.ts';
import { runsOf } from './runs.ts';

// Like fontkit, which it uses, it stays out of the bundle.
const PdfDocument: typeof import('pdfkit') = createRequire(import.meta.url)('pdfkit');

export const VERSION = `Sluice ${manifest.version}`;
export const INK = '#1a1b1e';
export const MUTED = '#5c636a';
export const RULE = '#ced4da';
export const ALARM = '#b3261e';
export const CAUTION = '#8a5300';
export const BODY: TextStyle = { size: 9 };
export const NOTE: TextStyle = { size: 7.5, colour: MUTED };
export const LEADING = 1.4;

/** The page is A4, and its margins let it print on Letter. */
export const LEFT = 42;
export const WIDTH = 511;
const TOP = 62;
const BOTTOM = 782;
export const HEIGHT = BOTTOM - TOP;

const NOTICE = 'Sluice is for research use and is not a certified medical device.';

export class Pages {
  readonly pdf: PDFKit.PDFDocument;
  /** Where the next thing goes. */
  y = TOP;
  readonly #title: string;
  #images = 0;

  constructor(title: string) {
    this.#title = title;
    this.pdf = new PdfDocument({
      size: 'A4',
      margin: 0,
      font: '',
      bufferPages: true,
      pdfVersion: '1.7',
      displayTitle: true,
      info: { Title: title, Creator: VERSION },
    });
  }

  get room(): number {
    return BOTTOM - this.y;
  }

  newPage(): void {
    if (this.y === TOP) return;
    this.pdf.addPage();
    this.y = TOP;
  }

  /** Starts a page unless this one has the room. */
  need(height: number): void {
    if (height > this.room) this.newPage();
  }

  /** One line, whose top is at `y`. */
  write(line: string | Line, x: number, y: number, { size, bold, colour = INK, align }: TextStyle): void {
    const runs = typeof line === 'string' ? runsOf(line, bold) : runsOf(line.text, bold, line.direction);
    const whole = size * sum(runs, ({ width }) => width);
    let left = x - (align === 'right' ? whole : align === 'centre' ? whole / 2 : 0);
    this.pdf.fillColor(colour);
    for (const run of runs) {
      drawRun(this.pdf, run, left, y + size * 1.05, size);
      left += size * run.width;
    }
  }

  rule(y: number, colour = RULE, thickness = 0.4): void {
    this.pdf
      .moveTo(LEFT, y)
      .lineTo(LEFT + WIDTH, y)
      .lineWidth(thickness)
      .stroke(colour);
  }

  swatch(x: number, y: number, size: number, colour: string): void {
    this.pdf.rect(x, y + size * 0.28, size * 0.8, size * 0.8).fill(colour);
  }

  /** A square image, from three bytes for each pixel. */
  image(rgb: Uint8Array, x: number, y: number, side: number): void {
    const name = `Events${++this.#images}`;
    const pixels = Math.sqrt(rgb.length / 3);
    const image = this.pdf.ref({
      Type: 'XObject',
      Subtype: 'Image',
      Width: pixels,
      Height: pixels,
      BitsPerComponent: 8,
      ColorSpace: 'DeviceRGB',
    });
    image.end(rgb);
    this.pdf.page.xobjects[name] = image;
    this.pdf
      .save()
      .transform(side, 0, 0, -side, x, y + side)
      .addContent(`/${name} Do`)
      .restore();
  }

  paragraph(text: string, style = BODY): void {
    const lines = wrapped(text, WIDTH, style);
    for (const line of lines) {
      this.need(style.size * LEADING);
      if (line.direction === 'rtl' && lines.length > 1)
        this.write(line, LEFT + WIDTH, this.y, { ...style, align: 'right' });
      else this.write(line, LEFT, this.y, style);
      this.y += style.size * LEADING;
    }
    this.y += 3;
  }

  /** It stays on one page with `following` points of what comes next. */
  heading(text: string, following = 40, size = 10.5): void {
    if (this.y > TOP) this.y += size;
    this.need(size * LEADING + 3 + following);
    this.paragraph(text, { size, bold: true });
  }

  /** A box across the page. */
  banner(title: string, text: string, colour: string, tint: string, size = 11): void {
    const lines = text === '' ? [] : wrapped(text, WIDTH - 20, BODY);
    const height = 12 + (size + lines.length * BODY.size) * LEADING;
    this.need(height);
    this.pdf.rect(LEFT, this.y, WIDTH, height).lineWidth(1).fillAndStroke(tint, colour);
    this.write(title, LEFT + 10, this.y + 6, { size, bold: true, colour });
    lines.forEach((line, index) =>
      this.write(line, LEFT + 10, this.y + 6 + (size + index * BODY.size) * LEADING, BODY),
    );
    this.y += height + 6;
  }

  /** Heads and foots every page, since one may be read apart from the rest. */
  async finish(status: string, statusStyle: Partial<TextStyle> = {}): Promise<Uint8Array> {
    const { count } = this.pdf.bufferedPageRange();
    const head: TextStyle = { size: 8.5, bold: true };
    const title = shortened(this.#title, WIDTH - 130, head);
    for (let page = 0; page < count; page++) {
      this.pdf.switchToPage(page);
      this.write(title, LEFT, 34, head);
      this.write(status, LEFT + WIDTH, 34, { size: 8.5, colour: MUTED, align: 'right', ...statusStyle });
      this.rule(49);
      this.rule(BOTTOM + 10);
      this.write(NOTICE, LEFT, BOTTOM + 14, NOTE);
      this.write(`${VERSION} · Page ${page + 1} of ${count}`, LEFT + WIDTH, BOTTOM + 14, {
        ...NOTE,
        align: 'right',
      });
    }
    this.pdf.end();
    return buffer(this.pdf);
  }
}
