// How quickly the screens answer, in browser mode: at 1 million events by 20 channels, and at 1,000 samples.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { median } from 'd3-array';
import { encodeFcs } from '../../core/formats/fcs/write.ts';
import { writeWhole } from '../../core/formats/write-file.ts';
import { seededRandom } from '../../core/math/random.ts';
import { HEALTHY } from '../../core/operations/demo/panel.ts';
import { simulateSample } from '../../core/operations/demo/simulate.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { largeSample } from './large-sample.ts';
import { WORK } from './peers.ts';

const DRAG_MS = 4000;
const { fcs, gates } = largeSample();
const [browser, scratch] = [await launchBrowser(), mkdtempSync(join(WORK, 'screens-'))];

/** Milliseconds from the next click to the frame that shows a plot. */
const timeToPlot = (page) =>
  page.evaluate(async () => {
    const clicked = await new Promise((resolve) =>
      window.addEventListener('click', ({ timeStamp }) => resolve(timeStamp), { once: true, capture: true }),
    );
    do await new Promise(requestAnimationFrame);
    while (!document.querySelector('.main-plot canvas'));
    return performance.now() - clicked;
  });

async function open(path) {
  const app = await openApp(browser, mkdtempSync(join(scratch, 'home-')));
  await app.button('Open files or a session…').waitFor();
  await app.command('Open files');
  const [milliseconds] = await Promise.all([timeToPlot(app.page), app.pick(path)]);
  return { app, milliseconds };
}

/** Counts the changes of the deepest count and of the child plot, while the top gate is dragged to and fro. */
async function dragRates({ page, pixel, row, command, pick, settled }) {
  await command('Import Gating-ML');
  await pick(gates);
  await row('G0').click();
  await settled();
  await page.evaluate(() => {
    const seen = (window.seen = { counts: 0, plots: 0 });
    new MutationObserver(() => seen.counts++).observe(
      document.querySelector('[title="G0/G1/G4/G13"] [data-count]'),
      { subtree: true, characterData: true },
    );
    const [canvas, put] = [
      [...document.querySelectorAll('.lineage canvas')].at(-1),
      CanvasRenderingContext2D.prototype.putImageData,
    ];
    CanvasRenderingContext2D.prototype.putImageData = function (...args) {
      seen.plots += Number(this.canvas === canvas);
      put.apply(this, args);
    };
  });
  const [x, y] = await pixel([0.65, 0.65]);
  await page.mouse.move(x, y);
  await page.mouse.down();
  // A mouse reports 60 times a second, and does not wait for the page.
  let step = 0;
  const mouse = setInterval(
    () => page.mouse.move(x + 70 + 50 * Math.sin(++step / 9), y + 20 * Math.cos(step / 7)).catch(() => {}),
    1000 / 60,
  );
  const rates = await page.evaluate(async (milliseconds) => {
    const [start, before] = [performance.now(), { ...window.seen }];
    await new Promise((resolve) => setTimeout(resolve, milliseconds));
    return Object.keys(before).map(
      (kind) => (1000 * (window.seen[kind] - before[kind])) / (performance.now() - start),
    );
  }, DRAG_MS);
  clearInterval(mouse);
  return rates.map(Math.round);
}

const [openings, drags] = [[], []];
for (let run = 0; run < 3; run++) {
  const { app, milliseconds } = await open(fcs);
  openings.push(milliseconds);
  drags.push(Math.min(...(await dragRates(app))));
  await app.close();
}
console.log(`Dragging a gate above 19 others: ${median(drags)} updates a second, of ${drags} (target: 30)`);
console.log(`From Open to the first plot: ${Math.round(median(openings))} ms (target: 1,000)`);

const many = join(scratch, 'many');
mkdirSync(many);
for (let number = 0; number < 1000; number++) {
  writeWhole(
    join(many, `tube_${number}.fcs`),
    encodeFcs(simulateSample(`tube_${number}`, HEALTHY, 2000, seededRandom(number)).sample),
  );
}
const { app, milliseconds } = await open(many);
await app.button('Samples').click();
const start = performance.now();
await app.page.getByLabel('Search samples').fill('tube_987');
await app.page.getByText('1 sample', { exact: true }).waitFor();
console.log(
  `1,000 samples of 2,000 events: ${Math.round(milliseconds)} ms to open, ${Math.round(performance.now() - start)} ms to search`,
);
await app.close();
await browser.close();
rmSync(scratch, { recursive: true });
