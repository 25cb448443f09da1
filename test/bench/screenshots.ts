// Takes the README's pictures again, from the simulated cohort: `node test/bench/screenshots.ts`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../bin/paths.js';
import { launchBrowser, openApp } from '../support/browser.ts';

const [browser, home] = [await launchBrowser(), mkdtempSync(join(tmpdir(), 'sluice-'))];
const app = await openApp(browser, home, [], { deviceScaleFactor: 2 });
const { page, button, row } = app;

async function save(name) {
  await page.mouse.move(0, 0);
  await app.settled();
  await page.screenshot({ path: join(ROOT, 'docs/images', `${name}.png`) });
}

await button('Try the demo').click();
await row('Lymphocytes').click();
await save('gating-light');

await page.emulateMedia({ colorScheme: 'dark' });
await button('Reference').click();
await button('Auto-gate').click();
await button('Dismiss').click();
await page.getByText(/^Fitted /).waitFor({ state: 'detached' });
await app.visit('simulated_10');
await row('B cells').click();
await save('grid-dark');

await app.close();
await browser.close();
rmSync(home, { recursive: true });
