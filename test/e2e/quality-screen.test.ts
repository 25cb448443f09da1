// The run is simulated.
import { expect, onTestFinished, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { writeRun } from '../support/clogged-run.ts';
import { scratch } from '../support/data.ts';

const folder = scratch();

test('a clog is shaded, and the time gate that leaves it out is edited', async () => {
  const [data, browser] = [folder(), await launchBrowser()];
  writeRun(data, 'run', 2, { clogged: true });
  const app = await openApp(browser, folder(), [data]);
  onTestFinished(() => app.close().then(() => browser.close()));
  const { page, button } = app;
  await page
    .getByRole('complementary', { name: 'Details' })
    .getByText(/^The acquisition was unsteady/)
    .waitFor();
  await button('Quality').click();
  expect(await seriousFindings(app, page.locator('[data-suspect]'))).toEqual([]);
  await button('Leave them out').click();
  for (const [side, time] of Object.entries({ from: '0,005', to: '1.005' })) {
    await page.getByLabel(`Stretch 1 ${side}`).fill(time);
    await page.keyboard.press('Enter');
    await app.settled();
  }
  await page.getByText('It leaves out 100 events').waitFor();
  const box = await page.locator('.time-plot').boundingBox();
  await page.mouse.move(box.x + 0.8 * box.width, box.y + 50);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.9 * box.width, box.y + 50, { steps: 2 });
  await page.mouse.up();
  await button('Count stretch 2 again').click();
  await button('Gating').click();
  await expect.poll(app.counts).toEqual({ Steady: 19_900 });
  expect(app.faults).toEqual([]);
});
