// Populations that are brushed, split and checked, on the simulated cohort.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { onDemo } from '../support/demo-app.ts';

const { demo, launch } = onDemo(5000);
const T_CELLS = 'Singlets/Leukocytes/Lymphocytes/T cells';

test('T cells are brushed and split, and the references are checked', async () => {
  const app = await launch([join(demo, 'simulated_01.fcs')]);
  const { page, button, row, counts } = app;
  await row('All events').waitFor();
  await app.command('Import Gating-ML');
  await app.pick(join(demo, 'gates.xml'));
  await row('T cells').click();
  const drawn = await counts();
  const share = (path, like) =>
    expect.poll(async () => (await counts())[path] / drawn[like], { timeout: 30_000 });

  await page.keyboard.press('w');
  await app.drag([0.68, 0.18], [0.72, 0.3]);
  await app.drag([0.25, 0.25], [0.25, 0.7]);
  const brushed = 'Singlets/Leukocytes/Lymphocytes/By example';
  await share(brushed, T_CELLS).toBeCloseTo(1, 1);
  await app.click([0.25, 0.25]);
  await page.getByText('3 strokes').waitFor();
  expect(await seriousFindings(app, page.getByText('3 strokes'))).toEqual([]);
  await page.keyboard.press('ControlOrMeta+z');
  await page.getByText('2 strokes').waitFor();
  await button('Done').click();
  await app.name('Brushed');

  await button('Split this population').click();
  await row(/^CD\d+ (high|low)/)
    .first()
    .waitFor({ timeout: 60_000 });
  const parts = Object.entries(await counts()).filter(([path]) => path.includes('Brushed/'));
  expect(parts.map(([path]) => path.includes('CD4 high'))).toEqual([true, false]);
  expect(parts[0][1] / drawn[`${T_CELLS}/CD4 T cells`]).toBeCloseTo(1, 0.7);

  await button('Reference').click();
  await button('Reference').and(page.locator('[aria-pressed=true]')).waitFor();
  await app.command('Check my references');
  expect(await seriousFindings(app, page.getByRole('img', { name: 'Suspect events' }))).toEqual([]);
  await button('Go to this gate').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
});
