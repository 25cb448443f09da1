// A technician's day on a real experiment, with the real pointer and keyboard.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser, openApp } from '../support/browser.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { dataPath, lacks, scratch } from '../support/data.ts';

const folder = scratch();
const experiment = (name) => dataPath('experiment', name);
const T_CELLS = 'Cells/Single cells/Live/T cells';
const ACTIVATED_CD4 = `${T_CELLS}/CD4 T cells/CD69+ CD4 T cells`;

async function nameMarkers({ page, button, pick }) {
  await button('Samples').click();
  await button('Import markers…').click();
  await pick(experiment('markers.csv'));
  await expect.poll(() => page.getByLabel('Marker of PE-A').inputValue(), { timeout: 10_000 }).toBe('Va2');
  await page.getByLabel('Marker of Alexa Fluor 405-A').fill('Hoechst');
  await button('Import details…').click();
  await pick(experiment('samples.csv'));
  await button('OK').click();
  expect(await page.getByLabel('Treatment of Activation_32').inputValue()).toBe('Stim-D');
}

async function compensate({ page, button, pick }) {
  await button('Compensation').click();
  await button('Compute from controls…').click();
  await pick(experiment('controls'));
  await button('Compute the matrix').click();
  await button('OK').click();
  expect(Number(await page.getByLabel('CD8 into Va2').inputValue())).toBeCloseTo(18.09, 0);
}

async function drawStrategy({ page, button, row, axes, click, drag, name, pixel }) {
  await button('Gating').click();
  await button('Polygon gate').click();
  await click([0.14, 0.01], [0.14, 0.2], [0.4, 0.5], [0.75, 0.5], [0.6, 0.14], [0.3, 0.01], [0.14, 0.01]);
  await name('Cells');
  await page.mouse.dblclick(...(await pixel([0.4, 0.25])));

  await axes('FSC-A', 'FSC-H');
  await button('Freehand gate').click();
  await drag([0.12, 0.07], [0.1, 0.13], [0.6, 0.58], [0.66, 0.5], [0.3, 0.21], [0.13, 0.07]);
  await name('Single cells');
  await row('Single cells').dblclick();

  await axes('Hoechst', 'Histogram');
  await button('Range gate').click();
  await drag([-0.02, 0.5], [0.42, 0.5]);
  await name('Live');
  await row('Live').dblclick();

  await axes('CD11c', 'Va2');
  for (const [population, from, to] of [
    ['T cells', [0.03, 0.58], [0.42, 0.92]],
    ['Dendritic cells', [0.44, 0.02], [0.85, 0.56]],
  ]) {
    await button('Rectangle gate').click();
    await drag(from, to);
    await name(population);
  }
  await row('T cells').dblclick();

  await axes('CD4', 'CD8');
  for (const [population, from, to] of [
    ['CD4 T cells', [0.43, 0.02], [0.72, 0.52]],
    ['CD8 T cells', [0.08, 0.52], [0.46, 0.84]],
  ]) {
    await button('Ellipse gate').click();
    await drag(from, to);
    await name(population);
  }
  for (const population of ['CD4 T cells', 'CD8 T cells']) {
    await row(population).dblclick();
    await axes('CD44', 'CD69');
    await page.keyboard.press('r');
    await drag([-0.02, 0.53], [1.02, 1.02]);
    await name(`CD69+ ${population}`);
  }
}

/** From the first sample, then through the review, which must leave the tailored gate alone. */
async function autoGate({ page, button, row, counts, visit, settled }) {
  await visit('Activation_1');
  await button('Reference').click();
  await button('Auto-gate').click();
  await page.getByText(/^Fitted 62 gates/).waitFor();
  await button('Review').click();
  const queue = page.getByRole('heading', { name: /doubtful of/ });
  await page.getByRole('img', { name: "The reference's plot" }).waitFor();
  await settled();
  await page.keyboard.press('Space');
  await expect.poll(() => queue.textContent(), { timeout: 10_000 }).toMatch(/of 61$/);
  await button('Gating').click();
  await visit('Activation_7');
  await row('T cells').getByRole('img', { name: 'Tailored to this sample' }).waitFor();
  return counts();
}

test.skipIf(lacks('experiment'))(
  'open, name, compensate, gate, tailor, undo, export, reopen and auto-gate (needs data/experiment)',
  async () => {
    const [browser, home] = [await launchBrowser(), folder()];
    onTestFinished(() => browser.close());
    const app = await openApp(browser, home);
    onTestFinished(app.close);
    const { page, button, row, counts, drag } = app;
    await button('Open a folder…').click();
    await app.pick(experiment('samples'));
    await nameMarkers(app);
    await compensate(app);
    await drawStrategy(app);

    // Antigen activates T cells: the first sample had none, and the third the highest dose.
    const activated = (all) =>
      all[`${T_CELLS}/CD8 T cells/CD69+ CD8 T cells`] / all[`${T_CELLS}/CD8 T cells`];
    const resting = await counts();
    for (let step = 0; step < 2; step++) await page.keyboard.press('ArrowRight');
    const stimulated = await counts();
    expect(Object.keys(stimulated)).toHaveLength(9);
    expect(activated(stimulated)).toBeGreaterThan(3 * activated(resting));

    await row('T cells').click();
    await page.keyboard.press('t');
    await drag([0.2, 0.7], [0.2, 0.8]);
    const tailored = await counts();
    expect(tailored[T_CELLS]).toBeLessThan(stimulated[T_CELLS]);
    await row('T cells').getByRole('img', { name: 'Tailored to this sample' }).waitFor();
    await drag([0.2, 0.8], [0.5, 0.8]);
    expect(await counts()).not.toEqual(tailored);
    await page.keyboard.press('ControlOrMeta+z');
    await expect.poll(counts, { timeout: 10_000 }).toEqual(tailored);

    const out = folder();
    await button('Statistics').click();
    await button('Export CSV…').click();
    await app.pick(out, 'day');
    await page.getByText(/^Saved /).waitFor();
    const exported = readCsv(join(out, 'day.csv'));
    const countsOf = (sample) =>
      Object.fromEntries(
        exported.filter((line) => line.sample === sample).map(({ path, count }) => [path, Number(count)]),
      );
    expect([countsOf('Activation_1'), countsOf('Activation_7')]).toEqual([resting, tailored]);

    await button('Gating').click();
    await app.command('Close session');
    await button('Try the demo').waitFor();
    expect(app.faults).toEqual([]);
    await app.close();

    const again = await openApp(browser, home);
    onTestFinished(again.close);
    await again.page.getByRole('button', { name: /^samples/ }).click();
    expect(await again.counts()).toEqual(tailored);
    expect(await again.page.getByRole('heading', { level: 1 }).textContent()).toBe('Activation_7');
    await again.button('X axis: CD11c · APC-Cy7-A').waitFor();

    sluice('gate', experiment('samples'), '--gates', join(home, 'samples.sluice'), '--out', out);
    expect(exported).toMatchObject(readCsv(join(out, 'statistics.csv')));

    // Fitting must not explain the activation away.
    expect(activated(await autoGate(again))).toBeGreaterThan(3 * activated(resting));
    await again.visit('Activation_32');
    expect((await again.counts())[ACTIVATED_CD4] / countsOf('Activation_32')[ACTIVATED_CD4]).toBeGreaterThan(
      0.85,
    );
    expect(again.faults).toEqual([]);
  },
);
