// The tubes are simulated.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { scratch } from '../support/data.ts';
import { fcsBytes } from '../support/samples.ts';
import { tubeOf } from '../support/tubes.ts';

const folder = scratch();

test('tubes are proposed, their table and peaks edited, and merged into a sample that says what is imputed', async () => {
  const data = folder();
  ['CD4', 'CD8'].forEach((marker, index) =>
    writeFileSync(
      join(data, `p7_tube${index + 1}.fcs`),
      fcsBytes(tubeOf('', index, { FL1: 'CD3', FL2: marker })),
    ),
  );
  const browser = await launchBrowser();
  const app = await openApp(browser, folder(), [data]);
  onTestFinished(() => app.close().then(() => browser.close()));
  const { page, button, settled } = app;
  await button('Merge').click();
  await page.getByRole('button', { name: /^p7\s*2 tubes/ }).waitFor();
  expect(await seriousFindings(app, page.getByText('rests on the table of cell types alone'))).toEqual([]);

  await page.getByText('Cell types', { exact: true }).click();
  await button('Helper T cells, CD8: negative').click();
  expect(await seriousFindings(app, button('Helper T cells, CD8: either'))).toEqual([]);
  expect(await page.getByLabel('Table of cell types').inputValue()).toBe('Your table');
  await page.getByLabel('Table of cell types').selectOption('Automatic');

  await page.getByText('Peaks', { exact: true }).click();
  const peak = page.getByRole('slider', { name: 'Positive peak of CD4' });
  const [before, box] = [Number(await peak.getAttribute('aria-valuenow')), await peak.boundingBox()];
  await page.mouse.move(box.x + 8, box.y + 30);
  await page.mouse.down();
  await page.mouse.move(box.x + 8 + 9.5, box.y + 30, { steps: 2 });
  await page.mouse.up();
  expect(await seriousFindings(app, button('Reset CD4'))).toEqual([]);
  expect(Number(await peak.getAttribute('aria-valuenow'))).toBeCloseTo(before + 5, -0.5);

  await button('Merge these tubes').click();
  await page.getByRole('heading', { name: 'p7 merged' }).waitFor();
  await app.axes('CD4', 'CD8');
  await button('X axis: CD4 (imputed)').waitFor();
  await page.keyboard.press('q');
  await app.click([0.47, 0.47]);
  await page.getByText('they rest on imputed CD4, CD8').waitFor();
  await settled();
  expect((await app.counts())['CD4+ CD8+']).toBe(0);
  expect(app.faults).toEqual([]);
});
