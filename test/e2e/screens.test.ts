// The screens, on the simulated cohort.
import { cpSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { onDemo } from '../support/demo-app.ts';

const { folder, demo, launch } = onDemo(5000);
const T_CELLS = 'Singlets/Leukocytes/Lymphocytes/T cells';
let app;

const eventually = (read) => expect.poll(read, { timeout: 15_000 });

async function openGated(options) {
  app = await launch([demo], options);
  await app.row('All events').waitFor();
  await app.command('Import Gating-ML');
  await app.pick(join(demo, 'gates.xml'));
  await app.row('T cells').click();
  return app.counts();
}

test('counts and child plots follow a drag, and Escape leaves no trace', async () => {
  const before = await openGated();
  const { page, pixel, counts } = app;
  const childPlot = () =>
    page
      .locator('.lineage canvas')
      .last()
      .evaluate((canvas) => canvas.toDataURL());
  const picture = await childPlot();
  await page.mouse.move(...(await pixel([0.75, 0.3])));
  await page.mouse.down();
  await page.mouse.move(...(await pixel([0.9, 0.3])), { steps: 4 });
  expect((await counts())[`${T_CELLS}/CD4 T cells`]).toBeLessThan(before[`${T_CELLS}/CD4 T cells`]);
  expect(await childPlot()).not.toBe(picture);
  await page.keyboard.press('Escape');
  await page.mouse.up();
  expect(await counts()).toEqual(before);
  await app.button('Undo: Import 11 gates from gates.xml').waitFor();
});

test('a polygon gains, moves and loses corners', async () => {
  const before = await openGated();
  const { page, row, counts } = app;
  await row('Lymphocytes').click();
  const corners = page.getByRole('button', { name: 'Handle' });
  await page.getByRole('button', { name: 'Add a corner' }).first().hover();
  await page.mouse.down();
  await page.mouse.move(...(await app.pixel([0.2, 0.1])), { steps: 3 });
  await page.mouse.up();
  await eventually(() => corners.count()).toBe(7);
  expect(await counts()).not.toEqual(before);
  await corners.nth(1).dblclick();
  await eventually(counts).toEqual(before);
});

test('gates can be made, moved and combined by keyboard alone', async () => {
  await openGated();
  const { page, counts, answer } = app;
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key).then(app.settled);
  };
  await press('Enter', 'q', 'Enter');
  const quadrants = async () =>
    Object.entries(await counts())
      .filter(([path]) => /CD4[+−] CD8[+−]$/.test(path))
      .map(([, count]) => count);
  await eventually(quadrants).toHaveLength(4);
  const placed = await quadrants();
  expect(placed.reduce((sum, count) => sum + count)).toBe((await counts())[T_CELLS]);
  await press(...Array.from({ length: 25 }, () => 'Shift+ArrowRight'));
  expect(await quadrants()).not.toEqual(placed);
  await press('Delete');
  await eventually(quadrants).toEqual([]);

  await press('b');
  await page.getByLabel(`${T_CELLS}/CD4 T cells`).selectOption('out');
  await page.getByLabel('Name', { exact: true }).press('Enter');
  await app.row('not CD4 T cells').waitFor();
  const all = await counts();
  expect(all[`${T_CELLS}/not CD4 T cells`]).toBe(all[T_CELLS] - all[`${T_CELLS}/CD4 T cells`]);
  await app.command('Move to another parent');
  await answer('All events');
  await eventually(counts).toMatchObject({ 'not CD4 T cells': 5000 - all[`${T_CELLS}/CD4 T cells`] });
});

test('a gate drawn over the edge takes the saturated events, and no scale or zoom changes a count', async () => {
  await openGated();
  const { page, counts } = app;
  await app.row('All events').click();
  await app.axes('FSC-A', 'SSC-A');
  await page.keyboard.press('r');
  await app.drag([-0.02, -0.02], [1.02, 1.02]);
  await app.name('Everything');
  const before = await counts();
  expect(before.Everything).toBe(5000);
  await app.row('Lymphocytes').click();
  await app.button('Scale of the Y axis').click();
  await page.getByLabel('Kind').selectOption('log');
  await app.button('Apply').click();
  await app.button('Undo: Change the scale of SSC-A').waitFor();
  await page.keyboard.press('=');
  expect(await counts()).toEqual(before);
});

test('dragging in the tree moves a gate to another parent', async () => {
  await openGated();
  await app.row('B cells').dragTo(app.row('Singlets'));
  await eventually(async () => Object.keys(await app.counts())).toContain('Singlets/B cells');
});

test('pair plots follow a value of the matrix as it is typed', async () => {
  const before = await openGated();
  const { page } = app;
  await app.button('Compensation').click();
  await page.locator('.pairs canvas').first().waitFor();
  const picture = () =>
    page
      .locator('.pairs canvas')
      .first()
      .evaluate((canvas) => canvas.toDataURL());
  const first = await picture();
  await page.getByLabel('CD3 into CD56').fill('2,5');
  await eventually(picture).not.toBe(first);
  await page.keyboard.press('Enter');
  await eventually(() => page.getByLabel('CD3 into CD56').inputValue()).toBe('2.5');
  await app.button('Gating').click();
  expect((await app.counts())[T_CELLS]).toBeCloseTo(before[T_CELLS], -1);
  await page.getByText('Custom matrix').waitFor();
});

test('names like HTML are text, on the screen and in a saved plot', async () => {
  const [inputs, name] = [folder(), '<img src=x onerror=alert(1)>'];
  cpSync(
    join(demo, 'simulated_01.fcs'),
    join(inputs, `${process.platform === 'win32' ? '&lt;b&gt;' : name}.fcs`),
  );
  app = await launch([inputs]);
  const { page } = app;
  await app.button('Ellipse gate').click();
  await page.keyboard.press('Enter');
  await app.name(name);
  expect(await page.locator('.main-plot text').filter({ hasText: name }).count()).toBe(1);
  expect(await page.locator('img[src=x]').count()).toBe(0);

  const saved = async (format) => {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      app.command(`Save the plot as ${format}`),
    ]);
    return readFileSync(await download.path());
  };
  const svg = String(await saved('SVG'));
  expect([svg.includes('&lt;img src=x'), svg.includes('<img '), svg.includes('data:image/png')]).toEqual([
    true,
    false,
    true,
  ]);
  expect((await saved('PNG')).readUInt32BE(16)).toBe(3 * Number(/width="(\d+)"/.exec(svg)[1]));
});

test('a dropped file opens, with its warnings', async () => {
  app = await launch([]);
  await app.button('Try the demo').waitFor();
  await app.page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(['A,B,kind\n1,2,x\n3,4,y\n'], 'dropped.csv'));
    window.dispatchEvent(new DragEvent('drop', { dataTransfer }));
  });
  await app.page.getByText('Column "kind" holds text, and was left out.').waitFor();
  expect(await app.page.getByRole('heading', { level: 1 }).textContent()).toBe('dropped');
});

test('a moved folder is noticed and found again, and a reload comes back to the same plot', async () => {
  const [inputs, moved] = [folder(), join(folder(), 'moved')];
  cpSync(join(demo, 'simulated_01.fcs'), join(inputs, 'a.fcs'));
  app = await launch([inputs]);
  await app.axes('CD3', 'CD4');
  renameSync(inputs, moved);
  await app.page.reload();
  await app.button('Find moved files…').click();
  await app.pick(moved);
  await app.page.locator('.main-plot canvas').waitFor();
  expect(await app.button('Y axis: CD4 · PerCP-Cy5.5-A').count()).toBe(1);
});

test.each(['light', 'dark'])('no screen has a serious accessibility finding in %s', async (colorScheme) => {
  await openGated({ colorScheme });
  const { page, command, button } = app;
  const findings = [];
  async function check(label, shown) {
    findings.push(...(await seriousFindings(app, shown)).map((finding) => `${label}: ${finding}`));
  }
  await check('Gating', page.locator('.main-plot'));
  for (const label of [
    'Boolean gate',
    'Adjust the X scale',
    'Choose the X axis',
    'Audit trail',
    'Add samples',
  ]) {
    await command(label);
    await check(label, page.getByRole('dialog'));
    await page.keyboard.press('Escape');
  }
  await button('Gate').click();
  await check('Menu', page.getByRole('menu'));
  await page.getByRole('menuitem', { name: 'Tailor to this sample' }).click();
  await command('This plot for all samples');
  await check('Grid', page.getByRole('region', { name: 'All samples' }));
  await button('Reference').click();
  await button('Auto-gate').click();
  await check('Auto-gated', page.getByText(/^Fitted /));
  await button('Review').click();
  await check('Review', page.locator('.comparison .main-plot'));
  for (const screen of ['Samples', 'Compensation', 'Statistics']) {
    await button(screen).click();
    await check(screen, page.getByRole('table'));
  }
  await command('Close session');
  await check('Welcome', button('Try the demo'));
  expect(findings).toEqual([]);
});
