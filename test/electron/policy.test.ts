import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDialog, saveDialog } from '../../electron/dialogs.ts';
import { isOwn, isSavedPlot, PAGE_URL, respond } from '../../electron/policy.ts';

test.each([
  ['sluice://app', true],
  ['sluice://app/#gate', true],
  ['sluice://app.invalid/', false],
  ['sluice://app@other.invalid/', false],
  ['about:blank', false],
])('%s is the application: %s', (url, expected) => {
  expect(isOwn(url)).toBe(expected);
});

test('the screens are served with no way to the network, and nothing else is', async () => {
  const screens = new Map([['/', { type: 'text/html', bytes: Buffer.from('the page') }]]);
  const page = respond(screens, PAGE_URL);
  expect([await page.text(), page.headers.get('content-type')]).toEqual(['the page', 'text/html']);
  expect(page.headers.get('content-security-policy')).toMatch(/script-src 'self';.* connect-src 'none';/);
  expect(respond(screens, `${PAGE_URL}../package.json`).status).toBe(404);
  expect(respond(screens, 'sluice://other/').status).toBe(404);
});

test('the page may save its plots, and no more', () => {
  expect(isSavedPlot(`blob:${PAGE_URL}1234`, 'T cells.SVG')).toBe(true);
  expect(isSavedPlot(`blob:${PAGE_URL}1234`, 'plot.png.exe')).toBe(false);
  expect(isSavedPlot('https://other.invalid/plot.png', 'plot.png')).toBe(false);
});

test('an open dialog offers extensions in both cases, and none for a folder', () => {
  expect(openDialog({ title: 'Open', kind: 'files', extensions: ['lmd'] }, 'data')).toMatchObject({
    properties: ['openFile', 'multiSelections'],
    filters: [{ extensions: ['lmd', 'LMD'] }, { extensions: ['*'] }],
  });
  expect(openDialog({ title: 'Open', kind: 'folder', extensions: ['lmd'] }, 'data').filters).toEqual([]);
});

test('the page suggests a name to save under, and never a place', () => {
  const { defaultPath, filters } = saveDialog({ title: 'Export', name: '../CD4/CD8.csv' }, 'data');
  expect([defaultPath, filters[0].extensions[0]]).toEqual([join('data', '.._CD4_CD8.csv'), 'csv']);
  expect(saveDialog({ title: 'Export', name: 'results' }, 'data').filters).toEqual([]);
});
