// The screens whose populations have no outline, on the simulated cohort.
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { onDemo } from '../support/demo-app.ts';

const { demo, launch } = onDemo(2500);
let app;

const eventually = (read) => expect.poll(read, { timeout: 15_000 });

async function open(options) {
  app = await launch([demo], options);
  app.page.setDefaultTimeout(90_000);
  await app.row('All events').waitFor();
  return app;
}

test('a population from labels is loosened by its slider, and lassoed out', async () => {
  const { page, button, row, counts } = await open();
  await button('Reference').click();
  await app.command("from the references' label files");
  await page.getByText(/^Fitted /).waitFor();
  await page.keyboard.press('g');
  await app.visit('simulated_02');
  await row('Monocytes').click();
  const { Monocytes: before } = await counts();
  await page.getByRole('slider').press('End');
  await eventually(async () => (await counts()).Monocytes).toBeGreaterThan(before);
  await button('Lasso out').click();
  await app.drag([0.01, 0.01], [1.02, -0.02], [1.02, 1.02], [-0.02, 1.02], [-0.02, -0.02]);
  await eventually(async () => (await counts()).Monocytes).toBe(0);
});

test('methods are compared on the references, with drawn gates fitted by registration', async () => {
  const { page, button } = await open();
  await app.command('Import Gating-ML');
  await app.pick(`${demo}/gates.xml`);
  await app.row('Singlets').waitFor();
  const samples = page.getByRole('listbox', { name: 'Samples' });
  for (const name of ['simulated_01', 'simulated_02']) {
    await samples.getByText(name).click();
    const current = samples.getByRole('option', { selected: true }).filter({ hasText: name });
    await current.waitFor();
    await button('Reference').click();
    await current.getByRole('img', { name: 'Reference' }).waitFor();
  }
  await app.command('Compare methods');
  await page.getByLabel('transfer', { exact: true }).check();
  await button('Compare').click();
  const headings = page.getByRole('dialog').getByRole('columnheader');
  await expect
    .poll(() => headings.allTextContents(), { timeout: 90_000 })
    .toEqual(['Population', 'template', 'registration', 'transfer']);
});

test('clusters are discovered, merged, renamed and kept', async () => {
  const { page, button, counts } = await open({ colorScheme: 'dark' });
  await button('Discover').click();
  expect(await page.getByLabel('Time', { exact: true }).isChecked()).toBe(false);
  await button('Limits…').click();
  await page.getByLabel('Upper pile of CD4', { exact: true }).fill('20000');
  expect(await seriousFindings(app, page.getByRole('dialog'))).toEqual([]);
  await button('Use these limits').click();
  await page.getByText('piled at 20,000 (set by you)').waitFor();
  await button('Discover populations').click();

  const rows = page.locator('.heat-map tbody tr');
  expect(await seriousFindings(app, rows.first())).toEqual([]);
  const sizes = async () =>
    (await rows.locator('td:nth-child(3)').allTextContents()).map((text) => Number(text.replace(',', '')));
  const found = await sizes();
  expect(await page.locator('[data-ellipses]').count()).toBe(found.length);
  for (const index of [0, 1]) await rows.nth(index).getByRole('checkbox').check();
  await button('Which markers matter?').click();
  await page
    .getByRole('button', { name: /Purity \d+%/ })
    .first()
    .waitFor();
  await button('Close').last().click();
  await button('Merge clusters').click();
  await eventually(sizes).toEqual([found[0] + found[1], ...found.slice(2)]);
  await page.getByRole('region', { name: /^Centre of/ }).waitFor();
  await rows.first().getByRole('textbox').fill('<b>Both</b>');
  await page.keyboard.press('Enter');
  await button('Undo: Merge 2 clusters').waitFor({ state: 'detached' });
  await button('Keep 1 population').click();

  await page.getByRole('slider').press('Home');
  await eventually(sizes).toEqual([2500]);
  await page.getByText('UMAP').click();
  await page.getByRole('img', { name: 'UMAP' }).waitFor();
  await button('Gating').click();
  expect(await counts()).toEqual({ '<b>Both</b>': found[0] + found[1] });
});
