// Follows the guides on the simulated cohort, and takes the docs' pictures again: `node test/bench/screenshots.ts`.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../bin/paths.js';
import { formatGatingML } from '../../core/formats/gating-ml/write.ts';
import { demoGates } from '../../core/operations/demo/gates.ts';
import { HEALTHY } from '../../core/operations/demo/panel.ts';
import { launchBrowser, openApp } from '../support/browser.ts';
import { disturbed, steadyRun } from '../support/disturb.ts';
import { fcsBytes } from '../support/samples.ts';
import { simulatedCohort } from '../support/triage-sets.ts';

const [browser, home] = [await launchBrowser(), mkdtempSync(join(tmpdir(), 'sluice-'))];
const LOOK = { deviceScaleFactor: 1.25 };
let app = await openApp(browser, home, [], LOOK);
const { page, button, row } = app;
page.setDefaultTimeout(120_000);

async function reopen(path) {
  await app.close();
  app = await openApp(browser, home, [path], LOOK);
  await app.row('All events').waitFor();
}

async function save(name) {
  await app.page.mouse.move(0, 0);
  await app.settled();
  await app.page.screenshot({ path: join(ROOT, 'docs/images', `${name}.png`), animations: 'disabled' });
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
await row('NK cells').click();
await app.command('Which markers matter?');
await page.getByRole('table', { name: 'Markers' }).waitFor();
await save('markers');
await page.keyboard.press('Escape');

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

const others = join(home, 'simulated');
mkdirSync(others);
const conditions = [
  { name: 'urgent', growth: { Progenitors: 12 }, staining: { CD34: 0.7 } },
  { ...HEALTHY, name: 'normal' },
];
const { samples, known } = simulatedCohort(conditions, 11, 10_000, 1);
const nameOf = (place) => `simulated_${String(1 + ((7 * place) % 22)).padStart(2, '0')}`;
samples.forEach((sample, place) => writeFileSync(join(others, `${nameOf(place)}.fcs`), fcsBytes(sample)));
const classes = known.map((own, place) => `${nameOf(place)},${place % 11 < 8 ? own : ''}`);
writeFileSync(join(home, 'classes.csv'), ['sample,class', ...classes].join('\n'));
writeFileSync(join(home, 'gates.xml'), formatGatingML(demoGates()));
await reopen(others);
await app.command('Import Gating-ML');
await app.pick(join(home, 'gates.xml'));
await app.row('T cells').waitFor();
await app.button('Samples').click();
await app.button('Import details…').click();
await app.pick(join(home, 'classes.csv'));
await app.button('Triage').click();
await app.button('Score the samples').click();
await app.button('Review in this order').waitFor();
await save('triage');

const run = disturbed(steadyRun(60_000, 6), {
  at: 0.4,
  length: 0.05,
  rate: 0.3,
  gain: 0.6,
  channels: ['FSC-A', 'SSC-A'],
});
writeFileSync(join(home, 'simulated_run.fcs'), fcsBytes(run.sample));
await reopen(join(home, 'simulated_run.fcs'));
await app.button('Quality').click();
await app.page.locator('[data-suspect]').waitFor();
await save('quality');

await app.close();
await browser.close();
rmSync(home, { recursive: true });
