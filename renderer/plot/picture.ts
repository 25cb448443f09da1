// A plot on the screen as a file.
import { shell } from '../engine/ports.ts';

const PNG_SCALE = 3;
const TITLE_HEIGHT = 30;
const CAUTION = { size: 11, lineHeight: 15, widthOfLetter: 6 };

function element(name: string, attributes: Record<string, string | number>): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  return made;
}

/** Enlarged beforehand, since not every viewer can be told not to blur it. */
function imageOf(canvas: HTMLCanvasElement): SVGElement {
  const large = Object.assign(document.createElement('canvas'), {
    width: 4 * canvas.width,
    height: 4 * canvas.height,
  });
  Object.assign(large.getContext('2d')!, { imageSmoothingEnabled: false }).drawImage(
    canvas,
    0,
    0,
    large.width,
    large.height,
  );
  return element('image', {
    width: canvas.clientWidth,
    height: canvas.clientHeight,
    preserveAspectRatio: 'none',
    href: large.toDataURL(),
  });
}

/** Axes, gates and lines stay vectors. Events are an image within, and the sample's cautions stand beneath. */
export function svgOf(plot: Element, title: string, cautions: readonly string[]): string {
  const drawing = plot.querySelector<SVGSVGElement>(':scope > svg')!;
  const { x, y, width, height } = drawing.viewBox.baseVal;
  const lineOfWords = new RegExp(
    `\\S.{0,${Math.floor(width / CAUTION.widthOfLetter) - 2}}(?=\\s|$)|\\S+`,
    'g',
  );
  const lines = cautions.flatMap((caution) => caution.match(lineOfWords) ?? []);
  const below = lines.length > 0 ? (lines.length + 0.5) * CAUTION.lineHeight : 0;
  const box = { x, y: y - TITLE_HEIGHT, width, height: height + TITLE_HEIGHT + below };
  const { backgroundColor, color } = getComputedStyle(document.body);
  const root = element('svg', {
    width,
    height: box.height,
    viewBox: Object.values(box).join(' '),
    'font-family': 'Inter, Helvetica, Arial, sans-serif',
  });
  const heading = element('text', { y: y - 6, fill: color, 'font-size': 14, 'font-weight': 600 });
  heading.textContent = title;
  const layers = [...plot.querySelectorAll('.layer canvas, .layer path')].map((layer) =>
    layer instanceof HTMLCanvasElement ? imageOf(layer) : layer.cloneNode(),
  );
  root.append(
    element('rect', { ...box, fill: backgroundColor }),
    heading,
    ...layers,
    ...drawing.cloneNode(true).childNodes,
    ...lines.map((textContent, line) =>
      Object.assign(
        element('text', {
          x: x + 6,
          y: y + height + (line + 1) * CAUTION.lineHeight,
          fill: color,
          'font-size': CAUTION.size,
        }),
        { textContent },
      ),
    ),
  );
  for (const handle of root.querySelectorAll('[data-handle]')) handle.remove();
  return new XMLSerializer().serializeToString(root);
}

export async function pngOf(svg: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** Takes a promise, since Safari lets a page write to the clipboard only during the click itself. */
export async function copyPng(png: Promise<Blob>): Promise<void> {
  if (shell) await shell.copyImage(new Uint8Array(await (await png).arrayBuffer()));
  else await navigator.clipboard.write([new ClipboardItem({ 'image/png': png })]);
}

export function download(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // The desktop's save dialog may stay open for a while.
  setTimeout(() => URL.revokeObjectURL(href), 600_000);
}
