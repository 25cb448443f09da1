import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { scratch } from '../support/data.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();

test('cells like a gated population are ranked, counted at a stated rate, and kept', async () => {
  const data = folder();
  [60, 10, 120].forEach((abnormal, seed) =>
    writeFileSync(join(data, `p${seed}.fcs`), fcsBytes(patient('', seed, { abnormal, normal: 900 }))),
  );
  const browser = await launchBrowser();
  const app = await openApp(browser, folder(), [data]);
  onTestFinished(() => app.close().then(() => browser.close()));
  const { page, button } = app;
  page.setDefaultTimeout(90_000);
  await app.row('All events').waitFor();
  await app.axes('CD45', 'CD34');
  await page.keyboard.press('r');
  await app.drag([0.3, 0.43], [0.99, 0.99]);
  await app.name('Blasts');

  await button('Rank').click();
  await page.getByLabel('Like those of a population').check();
  await button('Rank the cells').click();
  expect(await seriousFindings(app, page.getByRole('img', { name: /^ROC/ }))).toEqual([]);
  const selected = async () => Number(await page.locator('.facts [data-count]').textContent());
  await page.getByLabel('Sample that is shown').selectOption({ label: 'p1' });
  await page.getByText('Below the limit of detection').waitFor();
  await page.getByLabel('False positives').fill('10');
  await page.keyboard.press('Enter');
  await expect.poll(selected).toBeGreaterThan(50);
  await page.getByLabel('False positives').fill('0,01 %');
  await page.keyboard.press('Enter');

  await page.getByText('All samples').click();
  const table = page.getByRole('region', { name: 'Samples by burden' });
  expect(await seriousFindings(app, table)).toEqual([]);
  expect(await table.locator('tbody button').allTextContents()).toEqual(['p2', 'p0', 'p1']);
  await button('p2').click();
  await page.getByText('They form a cluster').waitFor();
  const count = await selected();
  await button('Keep as a population').click();
  await button('OK').click();
  await button('Gating').click();
  await app.row('Like Blasts').waitFor();
  expect([(await app.counts())['Like Blasts'], count, app.faults]).toEqual([
    count,
    expect.closeTo(120, -1),
    [],
  ]);
});
