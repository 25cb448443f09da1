// Puts a run's glyphs on the page, and tells a PDF reader which text they stand for.
import { PLAIN } from './fonts.ts';
import { graphemesOf, type Run } from './runs.ts';

/** In thousandths of the size. */
interface Position {
  xAdvance: number;
  xOffset: number;
  yOffset: number;
}

/** pdfkit's current font. Its own `text` has no way to mark single glyphs. */
interface EmbeddedFont {
  id: string;
  ref(): unknown;
  /** With features, the text is shaped whole and not word by word. */
  encode(text: string, features: []): [codes: string[], positions: Position[]];
}

const rounded = (value: number): number => Math.round(value * 1000) / 1000;

function spanOf(text: string, operators: string): string {
  const hex = Buffer.from(`\ufeff${text}`, 'utf16le').swap16().toString('hex');
  return `/Span <</ActualText <${hex}>>> BDC ${operators} EMC`;
}

/**
 * Shaping reorders, joins and shares glyphs, so they do not map back to characters. Text from the right is marked
 * letter by letter, since readers disagree on the direction of a longer span.
 */
function marked({ text, reverses }: Run, glyphs: string[], positions: Position[]): string {
  const letters = reverses ? graphemesOf(text) : [];
  if (!reverses || letters.length !== positions.filter(({ xAdvance }) => xAdvance > 0).length)
    return spanOf(text, glyphs.join(' '));
  return glyphs
    .map((glyph, index) => spanOf(positions[index].xAdvance > 0 ? letters.pop()! : '', glyph))
    .join(' ');
}

export function drawRun(
  pdf: PDFKit.PDFDocument,
  run: Run,
  left: number,
  baseline: number,
  size: number,
): void {
  pdf.font(run.font as unknown as Buffer);
  const { _font: font } = pdf as unknown as { _font: EmbeddedFont };
  pdf.page.fonts[font.id] ??= font.ref();
  const [codes, positions] = font.encode(run.text, []);
  const moveTo = (x: number, y: number): string =>
    `1 0 0 -1 ${rounded(left + (x * size) / 1000)} ${rounded(baseline - (y * size) / 1000)} Tm`;
  let operators: string;
  if (PLAIN.test(run.text)) {
    operators = `${moveTo(0, 0)} <${codes.join('')}> Tj`;
  } else {
    let pen = 0;
    const glyphs = positions.map(({ xAdvance, xOffset, yOffset }, index) => {
      const glyph = `${moveTo(pen + xOffset, yOffset)} <${codes[index]}> Tj`;
      pen += xAdvance;
      return glyph;
    });
    operators = marked(run, glyphs, positions);
  }
  pdf.addContent(`BT /${font.id} ${rounded(size)} Tf ${operators} ET`);
}
