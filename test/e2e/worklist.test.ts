// A pathologist's morning, on the simulated cohort.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seriousFindings } from '../support/accessibility.ts';
import { readCsv, sluice } from '../support/cli.ts';
import { onDemo } from '../support/demo-app.ts';
import { lacksPoppler, textOfPdf } from '../support/pdf.ts';

const { folder, demo, launch } = onDemo(4000);
const tube = (number) => join(demo, `simulated_${number}.fcs`);
let app;

const eventually = (read) => expect.poll(read, { timeout: 30_000 });

async function open(...paths) {
  app = await launch(paths);
  app.page.setDefaultTimeout(90_000);
  await app.page.getByRole('button', { name: 'Worklist', exact: true }).waitFor();
  return app;
}

async function typeAndEnter(text) {
  const dialog = app.page.getByRole('dialog');
  await dialog.getByRole('textbox').fill(text);
  await app.page.keyboard.press('Enter');
  await dialog.waitFor({ state: 'detached' });
}

const statuses = async () =>
  Object.fromEntries(
    await app.page
      .getByRole('listbox', { name: 'Cases' })
      .getByRole('option')
      .evaluateAll((rows) => rows.map((row) => [row.firstChild.textContent, row.lastChild.dataset.status])),
  );

test.skipIf(lacksPoppler)('overnight output is reviewed, corrected, signed and printed', async () => {
  const [out, model] = [folder(), join(folder(), 'model.json')];
  sluice('train', tube('01'), tube('02'), tube('03'), '--gates', join(demo, 'gates.xml'), '--out', model);
  expect(sluice('gate', tube('04'), tube('05'), tube('12'), '--model', model, '--out', out).status).toBe(0);
  const session = join(out, 'results.sluice');
  const { page, button, row, counts } = await open(session);
  const heading = page.getByRole('heading', { level: 1 });
  const cases = page.getByRole('listbox', { name: 'Cases' });

  await eventually(async () => Object.entries(await statuses())[0]).toEqual(['simulated_12', 'doubtful']);
  await eventually(() => heading.textContent()).toBe('simulated_12');
  await page.keyboard.press('ArrowRight');
  await eventually(() => heading.textContent()).not.toBe('simulated_12');
  await page.keyboard.press('ArrowLeft');
  await eventually(() => heading.textContent()).toBe('simulated_12');
  await page.getByLabel('Reference range of Lymphocytes').fill('90 - 99,5');
  await page.keyboard.press('Enter');
  expect(await seriousFindings(app, page.getByTitle('It is low'))).toEqual([]);

  await page.getByTitle('Open under Gating').first().click();
  const before = await counts();
  const [first] = Object.keys(before);
  await row(first).click();
  await page.keyboard.press('t');
  await app.drag([0.4, 0.3], [0.47, 0.34]);
  await eventually(async () => (await counts())[first]).not.toBe(before[first]);
  const corrected = await counts();

  await button('Worklist').click();
  await page.keyboard.press('c');
  await typeAndEnter('Бласты, 芽球 <b>');
  await cases.focus();
  await page.keyboard.press('Enter');
  await typeAndEnter('Pathologist on duty');
  await eventually(async () => (await statuses()).simulated_12).toBe('signed');
  const next = await heading.textContent();
  await page.keyboard.press('b');
  await typeAndEnter('Acquire more events');
  await eventually(async () => (await statuses())[next]).toBe('sent back');

  await cases.getByText('simulated_12').click();
  await page.keyboard.press('p');
  await app.pick(out, 'case.pdf');
  await page.getByText(/^Saved /).waitFor();
  const text = textOfPdf(readFileSync(join(out, 'case.pdf')));
  expect(text).toContain('Pathologist on duty');
  expect(text).toContain('Бласты, 芽球 <b>');
  expect(text).toContain(`${first} ${corrected[first].toLocaleString('en')}`);

  await page.keyboard.press('c');
  await typeAndEnter('An afterthought');
  await eventually(async () => Object.entries(await statuses())[0]).toEqual([
    'simulated_12',
    'changed since signing',
  ]);
  await app.command('Audit trail');
  await page.getByText(/^Its chain of hashes holds/).waitFor();
});

test('a folder is gated from the app, and its recipe gives the same table on the command line', async () => {
  const [inputs, out] = [folder(), folder()];
  for (const number of ['06', '07']) copyFileSync(tube(number), join(inputs, `${number}.fcs`));
  const { page, button } = await open(tube('01'));
  await app.command('Import Gating-ML');
  await app.pick(join(demo, 'gates.xml'));
  await app.row('Monocytes').waitFor();
  await button('Reference').click();
  await app.command('Save a recipe');
  await page.getByRole('option', { name: /^Tables/ }).click();
  await app.pick(out, 'recipe.json');
  await page.getByText(/^Saved /).waitFor();
  await page.keyboard.press('Escape');

  await app.command('Gate a folder');
  await app.pick(inputs);
  await page.getByRole('option', { name: /^Tables/ }).click();
  await app.pick(out, 'app');
  await page.getByRole('option', { name: /^Open the results/ }).click();
  await eventually(async () => Object.keys(await statuses()).sort()).toEqual(['06', '07']);

  sluice('gate', inputs, '--recipe', join(out, 'recipe.json'), '--out', join(out, 'command'));
  const [fromApp, fromCommand] = ['app', 'command'].map((run) => readCsv(join(out, run, 'statistics.csv')));
  expect(fromApp.length).toBeGreaterThan(10);
  expect(fromCommand).toEqual(fromApp);
});
