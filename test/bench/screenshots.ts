// Follows the guides on the simulated cohort, and takes the docs' pictures again: `node test/bench/screenshots.ts`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../bin/paths.js';
import { launchBrowser, openApp } from '../support/browser.ts';

const [browser, home] = [await launchBrowser(), mkdtempSync(join(tmpdir(), 'sluice-'))];
const app = await openApp(browser, home, [], { deviceScaleFactor: 1.25 });
const { page, button, row } = app;
page.setDefaultTimeout(120_000);

async function save(name) {
  await page.mouse.move(0, 0);
  await app.settled();
  await page.screenshot({ path: join(ROOT, 'docs/images', `${name}.png`), animations: 'disabled' });
}

await button('Try the demo').click();
await row('Lymphocytes').click();
await save('gating-light');
await button('Compensation').click();
await save('compensation');
await button('Gating').click();
await row('T cells').click();
await page.keyboard.press('w');
await app.drag([0.68, 0.18], [0.72, 0.3]);
await app.drag([0.25, 0.25], [0.25, 0.7]);
await row('By example').waitFor();
await save('by-example');
await page.keyboard.press('Escape');
await page.keyboard.press('ControlOrMeta+z');

await page.emulateMedia({ colorScheme: 'dark' });
await button('Reference').click();
await button('Auto-gate').click();
await button('Dismiss').click();
await page.getByText(/^Fitted /).waitFor({ state: 'detached' });
await app.visit('simulated_10');
await row('B cells').click();
await save('grid-dark');

await page.emulateMedia({ colorScheme: 'light' });
await page
  .getByRole('button', { name: /^Review/ })
  .first()
  .click();
await save('review');
await button('Worklist').click();
await save('worklist');
await page.getByRole('listbox', { name: 'Cases' }).press('Enter');
await page.getByRole('dialog').getByRole('textbox').fill('Pathologist on duty');
await save('sign-off');
await page.keyboard.press('Escape');
await button('Statistics').click();
await save('statistics');

await app.close();
await browser.close();
rmSync(home, { recursive: true });
