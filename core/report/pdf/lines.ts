// Fits text to a width.
import { type Direction, directionOf, graphemesOf, widthOf } from './runs.ts';

export interface TextStyle {
  size: number;
  bold?: boolean;
  colour?: string;
  align?: 'left' | 'centre' | 'right';
}

export interface Line {
  text: string;
  direction: Direction;
}

const WORDS = new Intl.Segmenter('en', { granularity: 'word' });
/** Scripts that are written without spaces. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u;

/** The pieces between the places where a line may end. */
function wordsOf(paragraph: string): string[] {
  return paragraph
    .split(/(?<=[ /])(?! )/)
    .flatMap((word) =>
      UNSPACED.test(word) ? Array.from(WORDS.segment(word), ({ segment }) => segment) : word,
    );
}

function wrapParagraph(paragraph: string, width: number, style: TextStyle): string[] {
  const fits = (text: string): boolean => widthOf(text.trimEnd(), style) <= width + 0.01;
  if (paragraph.length < 200 && fits(paragraph)) return [paragraph];
  const lines: string[] = [];
  let line = '';
  let used = 0;
  for (const piece of wordsOf(paragraph).flatMap((word) =>
    word.length < 200 && fits(word) ? word : graphemesOf(word),
  )) {
    if (line !== '' && used + widthOf(piece.trimEnd(), style) > width) {
      lines.push(line.trimEnd());
      // A name that is isolated stays so on the next line.
      [line, used] = [line.lastIndexOf('\u2068') > line.lastIndexOf('\u2069') ? '\u2068' : '', 0];
    }
    line += piece;
    used += widthOf(piece, style);
  }
  return [...lines, line];
}

/** All of the text, on as many lines as it needs. */
export function wrapped(text: string, width: number, style: TextStyle): Line[] {
  return text.split(/\r\n|[\n\r\u2028\u2029]/u).flatMap((paragraph) => {
    const direction = directionOf(paragraph);
    return wrapParagraph(paragraph, width, style).map((line) => ({ text: line, direction }));
  });
}

/** One line, without its middle if need be: names that are alike mostly differ at an end. */
export function shortened(text: string, width: number, style: TextStyle): string {
  if (text.length < 400 && widthOf(text, style) <= width) return text;
  const graphemes = graphemesOf(text);
  const keeping = (half: number): string =>
    `${graphemes.slice(0, half).join('')}…${graphemes.slice(graphemes.length - half).join('')}`;
  let low = 0;
  let high = Math.min(200, Math.floor((graphemes.length - 1) / 2));
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (widthOf(keeping(middle), style) <= width) low = middle;
    else high = middle - 1;
  }
  return keeping(low);
}
