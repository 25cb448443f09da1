// Which font has a character. Each file is opened when it is first needed.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { sum } from 'd3-array';
import type { Font } from 'fontkit';

export interface Face {
  font: Font;
  /** It puts the glyphs of its text from right to left. */
  reverses: boolean;
}

/** The files that may have a character. */
type Family = (codePoint: number, bold: boolean) => string[];

const load = createRequire(import.meta.url);
const locate = load.resolve;
// It reads tables from beside its own source, so it stays out of the bundle.
const { create }: typeof import('fontkit') = load('fontkit');

const sans: Family = (_, bold) => {
  const weight = bold ? '700Bold' : '400Regular';
  return [`@expo-google-fonts/noto-sans/${weight}/NotoSans_${weight}.ttf`];
};

const signs: Family = () => ['@fontsource/noto-sans-math/files/noto-sans-math-latin-400-normal.woff'];

function script(name: string): Family {
  return (_, bold) => [
    `@fontsource/noto-sans-${name}/files/noto-sans-${name}-${name}-${bold ? 700 : 400}-normal.woff`,
  ];
}

/** These come in a hundred slices with an index. As variable fonts they are a fifteenth of the size. */
function sliced(region: string): Family {
  const folder = `@fontsource-variable/noto-sans-${region}`;
  let slices: { file: string; spans: number[][] }[] | undefined;
  const readIndex = (): Record<string, string> =>
    JSON.parse(readFileSync(locate(`${folder}/unicode.json`), 'utf8'));
  return (codePoint) => {
    slices ??= Object.entries(readIndex()).map(([slice, spans]) => ({
      file: `${folder}/files/noto-sans-${region}-${slice.replaceAll(/[[\]]/g, '')}-wght-normal.woff2`,
      spans: spans.split(',').map((span) =>
        span
          .slice(2)
          .split('-')
          .map((hex) => Number.parseInt(hex, 16)),
      ),
    }));
    return slices
      .filter(({ spans }) => spans.some(([first, last = first]) => codePoint >= first && codePoint <= last))
      .map(({ file }) => file);
  };
}

/** It is opened only for a character of its script. */
function rareScript(name: string): Family {
  const own = new RegExp(String.raw`\p{scx=${name}}`, 'u');
  const family = script(name.toLowerCase());
  return (codePoint, bold) => (own.test(String.fromCodePoint(codePoint)) ? family(codePoint, bold) : []);
}

const RARE_SCRIPTS =
  'Armenian Georgian Ethiopic Bengali Tamil Telugu Gujarati Gurmukhi Kannada Malayalam Oriya Sinhala Khmer Lao Myanmar';
const RIGHT_TO_LEFT = [script('arabic'), script('hebrew')];
const GENERAL = [sans, ...RIGHT_TO_LEFT, script('thai'), ...RARE_SCRIPTS.split(' ').map(rareScript), signs];
const [simplified, traditional, japanese, korean] = ['sc', 'tc', 'jp', 'kr'].map(sliced);

/** A Han character is drawn differently in each country, and only the letters around it tell which is meant. */
function hanFamilies(context: string): Family[] {
  if (/[\p{sc=Hiragana}\p{sc=Katakana}]/u.test(context)) return [japanese, simplified, traditional, korean];
  if (/\p{sc=Hangul}/u.test(context)) return [korean, traditional, simplified, japanese];
  return [simplified, traditional, japanese, korean];
}

/** It needs no shaping and no other font. */
export const PLAIN = /^[ -~]*$/;

/** Shaping each figure would take most of the time of a long table. */
function unshaped(font: Font, text: string): object {
  const glyphs = Array.from(text, (character) => font.glyphForCodePoint(character.codePointAt(0)!));
  const positions = glyphs.map(({ advanceWidth }) => ({ xAdvance: advanceWidth, xOffset: 0, yOffset: 0 }));
  return { glyphs, positions, advanceWidth: sum(positions, ({ xAdvance }) => xAdvance) };
}

const faces = new Map<string, Face>();

function faceOf(file: string, bold: boolean, reverses: boolean): Face {
  const name = `${basename(file).replace(/\.\w+$/, '')}${bold ? '-bold' : ''}${reverses ? '-rtl' : ''}`;
  if (!faces.has(name)) {
    const stored = create(readFileSync(locate(file))) as Font;
    const font = file.includes('-wght-') ? stored.getVariation({ wght: bold ? 700 : 400 }) : stored;
    const layout = font.layout.bind(font);
    Object.defineProperties(font, {
      // pdfkit takes fonts of one name for the same font, and slices and weights share theirs.
      postscriptName: { value: name },
      // Left to guess from the script, it would turn Arabic digits round.
      layout: {
        value: (text: string) =>
          PLAIN.test(text)
            ? unshaped(font, text)
            : layout(text, [], undefined, undefined, reverses ? 'rtl' : 'ltr'),
      },
    });
    faces.set(name, { font, reverses });
  }
  return faces.get(name)!;
}

/** The first face that has all of `characters`, which are part of `context`. */
export function faceFor(
  characters: string,
  context: string,
  bold: boolean,
  rightToLeft: boolean,
): Face | null {
  const codePoints = Array.from(characters, (character) => character.codePointAt(0)!);
  for (const family of [...GENERAL, ...hanFamilies(context)]) {
    for (const file of family(codePoints[0], bold)) {
      const face = faceOf(file, bold, rightToLeft && RIGHT_TO_LEFT.includes(family));
      if (codePoints.every((codePoint) => face.font.hasGlyphForCodePoint(codePoint))) return face;
    }
  }
  return null;
}
