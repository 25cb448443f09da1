// Turns a line of text in any script into runs of one font each, in the order in which they stand on the page.
import bidiFactory, { type Bidi } from 'bidi-js';
import { sum } from 'd3-array';
import { LRUCache } from 'lru-cache';
import { type Face, faceFor, PLAIN } from './fonts.ts';

export interface Run extends Face {
  text: string;
  /** At a size of 1. */
  width: number;
}

export type Direction = 'ltr' | 'rtl';

interface Piece {
  face: Face;
  text: string;
  level: number;
  /** It stands for a character that no font has, and reads from the left wherever it is. */
  substitute?: boolean;
}

const bidi = (bidiFactory as unknown as () => Bidi)();
const GRAPHEMES = new Intl.Segmenter('en', { granularity: 'grapheme' });
const JOINERS = /[\u200c\u200d]/gu;
/** They steer the order or the choice of glyph, and have none of their own. */
const UNSEEN = /[\p{Bidi_Control}\p{Variation_Selector}\u00ad\u200b\u2060\ufeff]/gu;

const cache = new LRUCache<string, Run[]>({ max: 20_000 });

export function graphemesOf(text: string): string[] {
  return Array.from(GRAPHEMES.segment(text), ({ segment }) => segment);
}

/** A user's text within a sentence. A name that runs from the right must not draw in the numbers beside it. */
export function isolated(text: string): string {
  return PLAIN.test(text) ? text : `\u2068${text.replaceAll(/[\u2066-\u2069]/gu, '')}\u2069`;
}

export function directionOf(text: string): Direction {
  return !PLAIN.test(text) && bidi.getEmbeddingLevels(text).paragraphs[0]?.level === 1 ? 'rtl' : 'ltr';
}

function piecesOf(cluster: string, line: string, bold: boolean, level: number): Piece[] {
  const text = cluster.replaceAll(UNSEEN, '');
  const letters = text.replaceAll(JOINERS, '');
  if (letters === '') return [];
  const isRightToLeft = level % 2 === 1;
  const shown = (isRightToLeft && bidi.getMirroredCharacter(text)) || text;
  const face = /\p{Cc}/u.test(letters)
    ? null
    : faceFor(shown.replaceAll(JOINERS, ''), line, bold, isRightToLeft);
  if (face) return [{ face, text: shown, level }];
  const parts = Array.from(letters);
  if (parts.length > 1) return parts.flatMap((part) => piecesOf(part, line, bold, level));
  const code = `[U+${letters.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}]`;
  return [{ face: faceFor('U', '', bold, false)!, text: code, level, substitute: true }];
}

/** Rule L2 of the Unicode bidirectional algorithm. */
function inVisualOrder(pieces: Piece[]): Piece[] {
  const order = [...pieces];
  for (let level = Math.max(0, ...pieces.map((piece) => piece.level)); level > 0; level--) {
    for (let start = 0; start < order.length; start++) {
      let end = start;
      while (end < order.length && order[end].level >= level) end++;
      order.splice(start, end - start, ...order.slice(start, end).toReversed());
      start = end;
    }
  }
  return order;
}

function visualPieces(line: string, bold: boolean, direction: Direction): Piece[] {
  if (PLAIN.test(line) && direction === 'ltr')
    return [{ face: faceFor(' ', '', bold, false)!, text: line, level: 0 }];
  const { levels } = bidi.getEmbeddingLevels(line, direction);
  const joined: Piece[] = [];
  for (const { segment, index } of GRAPHEMES.segment(line)) {
    for (const piece of piecesOf(segment, line, bold, levels[index])) {
      const last = joined.at(-1);
      const continues =
        last?.face === piece.face && last.level === piece.level && !last.substitute && !piece.substitute;
      // Where the font does not turn the text round, each character is put in its place here.
      if (continues && (piece.level % 2 === 0 || piece.face.reverses)) last.text += piece.text;
      else joined.push(piece);
    }
  }
  return inVisualOrder(joined);
}

/** `direction` is that of the paragraph which the line is part of. */
export function runsOf(line: string, bold = false, direction = directionOf(line)): Run[] {
  const key = `${Number(bold)}${direction}${line}`;
  let runs = cache.get(key);
  if (!runs) {
    const oneLine = line.normalize('NFC').replaceAll(/[\t\n\r\u2028\u2029]/gu, ' ');
    runs = visualPieces(oneLine, bold, direction).map(({ face: { font, reverses }, text }) => ({
      font,
      reverses,
      text,
      width: font.layout(text).advanceWidth / font.unitsPerEm,
    }));
    cache.set(key, runs);
  }
  return runs;
}

export function widthOf(line: string, { size, bold }: { size: number; bold?: boolean }): number {
  return size * sum(runsOf(line, bold), ({ width }) => width);
}
