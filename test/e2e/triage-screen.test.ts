// Triage, and the markers that matter, on simulated samples.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'd3-array';
import { expect, onTestFinished, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { scratch } from '../support/data.ts';
import { patient } from '../support/patients.ts';
import { fcsBytes } from '../support/samples.ts';

const folder = scratch();

test('samples are scored, a driver leads to its gate and markers, and the worklist follows', async () => {
  const [data, classes] = [folder(), join(folder(), 'known.csv')];
  [60, 0, 70, 0, 80, 0, 90, 0, 0, 150].forEach((abnormal, seed) =>
    writeFileSync(join(data, `p${seed}.fcs`), fcsBytes(patient('', seed, { abnormal, normal: 300 }))),
  );
  writeFileSync(
    classes,
    ['sample,class', ...range(8).map((seed) => `p${seed},${seed % 2 ? 'normal' : 'urgent'}`)].join('\n'),
  );
  const browser = await launchBrowser();
  const app = await openApp(browser, folder(), [data]);
  onTestFinished(() => app.close().then(() => browser.close()));
  const { page, button } = app;
  await app.row('All events').waitFor();
  await app.axes('CD45', 'CD34');
  await page.keyboard.press('r');
  await app.drag([0.3, 0.43], [0.99, 0.99]);
  await app.name('Blasts');

  await button('Triage').click();
  await button('Type or import classes').click();
  await button('Import details…').click();
  await app.pick(classes);
  await button('OK').click();
  await button('Triage').click();
  await button('Score the samples').click();
  const table = page.getByRole('region', { name: 'Samples by score' });
  expect(await seriousFindings(app, table)).toEqual([]);
  await page.getByText('8 of 8').waitFor();
  await table
    .getByRole('row', { name: /^p9/ })
    .getByRole('button', { name: /^Blasts/ })
    .click();
  await page.getByText('33.3% of parent, against 0% in normal').waitFor();
  await page.getByRole('img', { name: 'Blasts in p9' }).waitFor();
  await button('Open under Gating').click();
  await expect.poll(app.counts).toEqual({ Blasts: 150 });

  await app.command('Which markers matter?');
  expect(await seriousFindings(app, page.getByText('This one is enough: CD34'))).toEqual([]);
  await page.keyboard.press('Escape');
  expect(await app.row('Blasts').getAttribute('aria-selected')).toBe('true');

  await button('Triage').click();
  await button('Review in this order').click();
  const cases = page.getByRole('listbox', { name: 'Cases' }).getByRole('option');
  await expect.poll(() => cases.first().textContent()).toContain('p9');
  expect(app.faults).toEqual([]);
});
