// Reads PDFs with Poppler, which shares no code with the writer.
import { execFileSync, spawnSync } from 'node:child_process';

/** For `skipIf`. Debian has these programs in poppler-utils. */
export const lacksPoppler = spawnSync('pdftotext', ['-v']).error !== undefined;

const run = (program, args, input) => execFileSync(program, args, { input, maxBuffer: 1e8 });

/** Each page as its lines, with one space for every gap. */
export function pagesOfPdf(bytes) {
  return run('pdftotext', ['-layout', '-enc', 'UTF-8', '-', '-'], bytes)
    .toString()
    .replaceAll(/\p{Bidi_Control}/gu, '')
    .split('\f')
    .slice(0, -1)
    .map((page) =>
      page
        .replaceAll(/ *\n\s*/g, '\n')
        .replaceAll(/ +/g, ' ')
        .trim(),
    );
}

/** A row of a table is a line, with one space between its cells. */
export const textOfPdf = (bytes) => pagesOfPdf(bytes).join('\n');

/** In points from the top left. */
export function wordsOfPdf(bytes) {
  const boxes = run('pdftotext', ['-bbox', '-', '-'], bytes).toString();
  return [...boxes.matchAll(/xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</g)].map(
    ([, left, top, right, bottom, text]) => ({
      text,
      left: +left,
      top: +top,
      right: +right,
      bottom: +bottom,
    }),
  );
}

/** The colour at each point of the first page. */
export function pictureOfPdf(bytes, pixelsPerPoint = 2) {
  const image = run('pdftoppm', ['-r', String(72 * pixelsPerPoint), '-l', '1', '-'], bytes);
  const [header, width] = /^P6\s(\d+) \d+\s255\s/.exec(image.toString('latin1', 0, 30));
  return (x, y) => {
    const at = header.length + 3 * (Math.floor(y * pixelsPerPoint) * width + Math.floor(x * pixelsPerPoint));
    return [...image.subarray(at, at + 3)];
  };
}

export const dotsPerInchOfPdf = (bytes) =>
  run('pdfimages', ['-list', '-'], bytes)
    .toString()
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => Number(line.trim().split(/\s+/)[12]));
